// Packs the VS Code extension: into fluid-script.vsix, or into the file that the argument names.
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createVSIX } from '@vscode/vsce';
import { buildSync } from 'esbuild';
import { writeNotices } from './notices.mjs';
import { root } from './run.mjs';

const source = join(root, 'editors/vscode');
const staging = mkdtempSync(join(tmpdir(), 'fluid-vsix-'));
try {
  for (const file of ['package.json', 'grammar.json', 'language-configuration.json'])
    cpSync(join(source, file), join(staging, file));
  cpSync(join(root, 'LICENSE'), join(staging, 'LICENSE'));
  const { metafile } = buildSync({
    absWorkingDir: root,
    entryPoints: [join(source, 'src/extension.ts')],
    outfile: join(staging, 'extension.js'),
    bundle: true,
    minify: true,
    metafile: true,
    platform: 'node',
    target: 'node20',
    external: ['vscode'],
  });
  writeNotices(metafile, join(staging, 'NOTICES.txt'));
  // Nothing is to be left out, and vsce warns unless a file says so.
  writeFileSync(join(staging, '.vscodeignore'), '');
  const packagePath = resolve(process.argv[2] ?? join(root, 'fluid-script.vsix'));
  await createVSIX({ cwd: staging, packagePath, dependencies: false, allowMissingRepository: true });
} finally {
  rmSync(staging, { recursive: true });
}
