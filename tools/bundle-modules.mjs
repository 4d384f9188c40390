// Joins the compiled ES modules into a few files. Node takes a fifth of a second to load the hundreds one by one.
import { isAbsolute, join } from 'node:path';
import { build } from 'rolldown';
import { root } from './run.mjs';

/** The package's exports, and the files that are started by their path. */
const ENTRIES = ['index', 'testing/index', 'cli/bin', 'cli/check/app/probe', 'library/language/typed/worker'];

await build({
  input: Object.fromEntries(ENTRIES.map((entry) => [entry, join(root, 'dist/modules', `${entry}.js`)])),
  external: (id) => !id.startsWith('.') && !isAbsolute(id),
  platform: 'node',
  cwd: root,
  output: { dir: 'dist/esm', format: 'esm', chunkFileNames: 'parts/[name]-[hash].js', minifyInternalExports: false },
});
