import { mkdtempSync, realpathSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { npm } from './commands.js';

/** Packs the package into a folder outside the checkout, where no host can reach the checkout's node_modules. */
export default async function pack(project) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'fluid-hosts-')));
  const output = await npm(join(import.meta.dirname, '../..'), ['pack', '--json', '--pack-destination', folder]);
  project.provide('tarball', join(folder, JSON.parse(output)[0].filename));
  return () => rm(folder, { recursive: true, force: true });
}
