import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { cli } from '../cli.js';

const checkout = join(import.meta.dirname, '../../..');

/** A folder with these files. Each of `packages` is installed in it, as a link. */
export function project(files, packages: string[] = []) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'fluid-check-')));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const place = (path) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    return join(root, path);
  };
  const write = (more) => Object.entries<any>(more).forEach(([path, text]) => writeFileSync(place(path), text));
  write({ 'package.json': '{}', ...files });
  for (const name of packages) {
    const target = name === 'nestjs-fluid-script' ? checkout : join(checkout, 'node_modules', name);
    symlinkSync(target, place(`node_modules/${name}`));
  }
  const check = (...args) => cli(['check', ...args], { cwd: root });
  /** Each problem as `file:line severity message`. */
  const report = async (...args) => {
    const outcome = await check('--json', ...args);
    const json = JSON.parse(outcome.out);
    const lines = json.problems?.map(({ file, line, severity, message }) => `${file}:${line} ${severity} ${message}`);
    return { ...outcome, json, lines };
  };
  return { root, write, check, report };
}
