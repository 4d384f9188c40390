import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { tempFolder } from '../support/app.js';

const HOST = fileURLToPath(new URL('stray-host.mjs', import.meta.url));

function runHost(files, listening, action, flags: string[] = []) {
  const args = [...flags, HOST, tempFolder(files), listening, action];
  return new Promise<any>((resolve) => {
    execFile(process.execPath, args, (error, stdout, stderr) => resolve({ code: error?.code ?? 0, stdout, stderr }));
  });
}

const VALUES = [
  'new Error("x")',
  '"text"',
  'undefined',
  'null',
  'Symbol()',
  'Object.create(null)',
  'Object.freeze(new Error("x"))',
];
const WAYS = [
  'void Promise.reject(VALUE)',
  'new Promise((_, reject) => setTimeout(() => reject(VALUE)))',
  'void Promise.resolve().then(() => { throw VALUE })',
  '[1].forEach(async () => { await Promise.reject(VALUE) })',
  '[1].forEach(async () => Promise.reject(VALUE))',
  'setTimeout(() => { throw VALUE })',
  'setImmediate(async () => { throw VALUE })',
  'queueMicrotask(() => { throw VALUE })',
  'process.nextTick(() => { throw VALUE })',
  'service.soon(() => { throw VALUE })',
];
const STRAYS = [
  ...WAYS.flatMap((way) => VALUES.map((value) => way.replace('VALUE', value))),
  'void service.fail()',
  '[1].forEach(() => service.fail())',
  'service.soon(() => null.a)',
  'service.soon(() => JSON.parse("{"))',
  'void $SCRIPTS.run("absent")',
  'void service.fail(); await new Promise(() => {})',
  'const shared = service.fail(); [1, 2].forEach(async () => { await shared }); await shared',
];

describe.each(['none', 'listener'])('in a host with %s', (listening) => {
  it.each(['throw', 'strict'])(
    'every stray error is charged to its script under --unhandled-rejections=%s',
    async (mode) => {
      const files = Object.fromEntries(
        STRAYS.map((body, index) => [`s${index}.js`, `/** @Inject("SERVICE") S service */\n${body}; 1`]),
      );
      const { code, stdout, stderr } = await runHost(files, listening, 'strays', [`--unhandled-rejections=${mode}`]);
      expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
      const charged = JSON.parse(stdout);
      expect(STRAYS.filter((_, index) => !charged.includes(`script.s${index}`))).toEqual([]);
    },
  );

  it.each([
    ['reject', 21, 'throw'],
    ['reject', 22, 'strict'],
    ['throw', 22, 'throw'],
    ['forget', 21, 'throw'],
    ['forgetFrozen', 21, 'throw'],
  ])("the host's own fault (%s) still ends the process", async (action, listenerCode, mode) => {
    const files = {
      'strays.js': 'void Promise.reject(new Error("script fault"))',
      'fails.js': 'async function f() { throw new Error("host fault") } f()',
      'frozen.js': 'throw Object.freeze(new Error("host fault"))',
    };
    const expected =
      listening === 'listener'
        ? { code: listenerCode, stderr: '' }
        : { code: 1, stderr: expect.stringContaining('Error: host fault') };
    expect(await runHost(files, listening, action, [`--unhandled-rejections=${mode}`])).toMatchObject(expected);
  });
});
