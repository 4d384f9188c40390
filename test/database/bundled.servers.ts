import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { expect, it, onTestFinished } from 'vitest';
import { freshDatabase } from '../servers/databases.js';

const REFUSED = Array(3).fill('TRANSACTION_FAILED');

async function runBundled(external: string[]) {
  // Inside the package, where its own name resolves.
  const folder = mkdtempSync(join(import.meta.dirname, '../../dist/bundled-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const outfile = join(folder, 'host.mjs');
  await build({
    entryPoints: [join(import.meta.dirname, 'bundled-host.mjs')],
    outfile,
    bundle: true,
    keepNames: true,
    platform: 'node',
    format: 'esm',
    logLevel: 'error',
    external: ['nestjs-fluid-script', '@nestjs/*', 'reflect-metadata', 'expo-sqlite', ...external],
    banner: { js: "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);" },
  });
  const database = JSON.stringify(await freshDatabase('postgres'));
  return JSON.parse((await promisify(execFile)(process.execPath, [outfile, database])).stdout);
}

it('warns that the hooks of a bundled typeorm-transactional do not wait, and guards bundled clients', async () => {
  const seen = await runBundled([]);
  expect(seen).toMatchObject({ hasHeardCommit: true, refused: REFUSED, rows: [] });
  expect(seen.log).toMatch('Leave typeorm-transactional out of the bundle');
  expect(seen.log).toMatch('It covered TypeORM only.');
}, 60_000);

it('has the hooks wait once the library is left out of the bundle', async () => {
  const seen = await runBundled(['typeorm-transactional', 'typeorm']);
  expect(seen).toMatchObject({ hasHeardCommit: false, refused: REFUSED, rows: [] });
  expect(seen.log).not.toMatch('out of the bundle');
}, 60_000);
