import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { tempFolder } from '../support/app.js';
import { script } from './support.js';

const APP = fileURLToPath(new URL('exiting-app.mjs', import.meta.url));
const busy = {
  'endless.js': 'while (true) await new Promise((resolve) => setTimeout(resolve, 10));',
  'tick.js': script('@Schedule("* * * * * *")'),
  'timer.js': script('@Startup(order = 1) @Shutdown', 'setInterval(() => {}, 1000);'),
};

it.each([
  ['a close', {}, 'SCRIPT_CANCELLED'],
  ['a failed startup script', { 'fail.js': script('@Startup(order = 2)', 'throw new Error("no")') }, 'STARTUP_FAILED'],
  ['a library that does not load', { 'broken.js': '1 +' }, 'SCRIPT_LOAD_FAILED'],
])(
  'leaves nothing that keeps the process alive after %s',
  async (_, files, code) => {
    const args = [APP, tempFolder({ ...busy, ...files }), tempFolder()];
    const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: 50_000 });
    expect(stdout).toBe(`${code}\nrestored\n`);
  },
  60_000,
);
