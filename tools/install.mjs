import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root, runNpm } from './run.mjs';

// The build tools are dev dependencies, which npm leaves out under NODE_ENV=production.
const INSTALL_FLAGS = ['--include=dev', '--no-audit', '--no-fund'];

/** Brings node_modules in line with the lock file, and does nothing when it already is. */
export function install() {
  // npm writes this record last, so an interrupted install leaves none.
  const record = join(root, 'node_modules/.package-lock.json');
  if (!existsSync(record)) {
    console.log('Installing dependencies. Where SQLite has to be compiled, this takes a few minutes.');
    runNpm(['ci', ...INSTALL_FLAGS]);
  } else if (!matchesLockFile(packagesOf(record))) {
    // Unlike `npm ci`, this keeps the compiled SQLite.
    runNpm(['install', '--no-save', ...INSTALL_FLAGS]);
  }
  // The binary is missing after an install with --ignore-scripts, and stale after a change of Node version.
  if (!sqliteLoads()) runNpm(['rebuild', 'better-sqlite3']);
}

function packagesOf(lockFile) {
  return JSON.parse(readFileSync(lockFile, 'utf8')).packages;
}

function matchesLockFile(installed) {
  return Object.entries(packagesOf(join(root, 'package-lock.json'))).every(([path, wanted]) => {
    if (path === '') return true;
    return path in installed ? installed[path].version === wanted.version : wanted.optional || wanted.devOptional;
  });
}

function sqliteLoads() {
  const probe = "new (require('better-sqlite3'))(':memory:').close()";
  return spawnSync(process.execPath, ['--eval', probe], { cwd: root }).status === 0;
}
