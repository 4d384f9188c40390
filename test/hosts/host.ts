import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { inject } from 'vitest';
import { node, npm } from './commands.js';

export const root = join(import.meta.dirname, '../..');
export const tarball: string = inject('tarball');
export const SQLITE = join(root, 'node_modules/better-sqlite3');

export const folderFor = (purpose) => mkdtempSync(join(dirname(tarball), `${purpose}-`));
export const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));
export const install = (host, args) => npm(host, ['install', '--prefer-offline', '--no-audit', '--no-fund', ...args]);
/** As `npx fluid-script`, but never from the registry. */
export const command = (host, args) => npm(host, ['exec', '--no', '--', 'fluid-script', ...args]);

/** Copies the checkout's driver, which is compiled already. */
export function addSqlite(folder) {
  for (const name of ['better-sqlite3', 'bindings', 'file-uri-to-path']) {
    cpSync(join(SQLITE, '..', name), join(folder, 'node_modules', name), {
      recursive: true,
      filter: (path) => !/\/(deps|obj|obj\.target)$/.test(path),
    });
  }
}

export async function installHost(packages) {
  const host = folderFor('host');
  writeFileSync(join(host, 'package.json'), '{ "name": "host", "private": true }');
  const common = ['@types/node@20', 'reflect-metadata@0.2', 'rxjs@7', 'sql.js@1'];
  await install(host, ['--ignore-scripts', tarball, ...common, ...packages]);
  addSqlite(host);
  return host;
}

/** Compiles a copy of app/ in the host, for that module system. */
export async function buildApp(host, type) {
  cpSync(join(import.meta.dirname, 'app'), host, { recursive: true });
  writeFileSync(join(host, 'package.json'), JSON.stringify({ ...readJson(host, 'package.json'), type }));
  await node(host, ['node_modules/typescript/bin/tsc']);
}

/** A folder with the scripts and the descriptor that src/operate.ts reads, and nothing else. */
export function imageOf(host) {
  const image = folderFor('image');
  for (const path of ['tasks', 'tasks.yaml']) cpSync(join(host, path), join(image, path), { recursive: true });
  return image;
}

export async function mainJob(host) {
  await node(host, ['dist/main.js']);
  const report = readJson(host, 'report.json');
  for (const path of ['report.json', 'user-scripts']) rmSync(join(host, path), { recursive: true });
  return report;
}

export const operate = async (cwd, args = ['dist/operate-main.js']) => JSON.parse(await node(cwd, args));
