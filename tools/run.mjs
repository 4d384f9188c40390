import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

export const root = join(import.meta.dirname, '..');

/** Runs a Node program at the project's root. If it fails, this process ends with its exit code. */
export function runNode(program, args) {
  const { status, error } = spawnSync(process.execPath, [program, ...args], { cwd: root, stdio: 'inherit' });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}

/** Runs the npm that started this process. Going through Node needs no shell, which `npm.cmd` on Windows would. */
export function runNpm(args) {
  const npm = process.env.npm_execpath;
  if (!npm) throw new Error('Dependencies are missing. Run this through npm, for example `npm run build`.');
  runNode(npm, args);
}
