import { renameSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { writeNotices } from './notices.mjs';
import { root } from './run.mjs';

// The console goes into a module, not into files, so that it still loads when the host bundles its dependencies.
const { outputFiles, metafile } = buildSync({
  absWorkingDir: root,
  entryPoints: ['lib/http/console/ui/main.tsx'],
  outdir: 'assets',
  entryNames: '[name]-[hash]',
  chunkNames: 'part-[hash]',
  bundle: true,
  splitting: true,
  minify: true,
  format: 'esm',
  target: ['chrome110', 'firefox115', 'safari16.4'],
  metafile: true,
  write: false,
});
// The stripper of types is in the package too.
const inputs = { ...metafile.inputs, 'node_modules/@swc/wasm-typescript': {} };
writeNotices({ inputs }, join(root, 'dist/NOTICES.txt'));

const named = (pattern) => outputFiles.filter(({ path }) => pattern.test(basename(path)));
const scripts = named(/\.js$/).map(({ path, contents }) => [
  basename(path),
  gzipSync(contents, { level: 9 }).toString('base64'),
]);
const target = join(root, 'lib/http/console/bundle.generated.ts');
writeFileSync(
  `${target}.${process.pid}`,
  `export const ENTRY: string = ${JSON.stringify(basename(named(/^main-.*\.js$/)[0].path))};
export const STYLES: string = ${JSON.stringify(named(/^main-.*\.css$/)[0].text)};
/** Gzipped, in base64. */
export const SCRIPTS: ReadonlyMap<string, string> = new Map(${JSON.stringify(scripts)});
`,
);
renameSync(`${target}.${process.pid}`, target);
