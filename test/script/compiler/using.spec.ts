import { describe, expect, it } from 'vitest';
import { bootMain } from '../../execution/support.js';
import { boot } from '../../support/app.js';

const hasUsing = Number.parseInt(process.versions.node) >= 24;
const OPEN = `const open = (name) => ({
  [Symbol.dispose]() { host.note(name) },
  async [Symbol.asyncDispose]() { await host.later(name); host.note('closed') },
});`;

it.skipIf(hasUsing).each(['using a = null', 'await using a = null', 'for (using a of []);'])(
  'refuses `%s` by name where Node lacks it',
  async (source) => {
    await expect((await boot()).scripts.evaluate(source)).rejects.toThrow(
      /using` needs Node 24 .* `try` and `finally`/,
    );
  },
);

it.runIf(hasUsing)('disposes after a counting loop', async () => {
  const { run, notes } = await bootMain(`${OPEN} for (using a = open(1); ; ) break; 3`);
  expect([await run(), notes]).toEqual([3, [1]]);
});

it('says that TypeScript cannot start a counting loop with it', async () => {
  await expect((await boot()).scripts.evaluate('for (using a = null; ; ) break')).rejects.toThrow(/before the loop/);
});

describe.runIf(hasUsing).each(['main.js', 'main.ts'])('`using` in %s', (file) => {
  it.each([
    ['using a = open(1), b = open(2); return 3', [2, 1]],
    ['await using a = open(1); return 3', [1, 'closed']],
    ['for (using a of [open(1), open(2)]) host.note(0); 3', [0, 1, 0, 2]],
    ['for await (await using a of [open(1)]) host.note(0); 3', [0, 1, 'closed']],
    ['function f() { for (using a of [open(1)]) return 3 } f()', [1]],
  ])('disposes before the run ends: %s', async (body, expected) => {
    const { run, notes } = await bootMain(OPEN + body, { file });
    expect([await run(), notes]).toEqual([3, expected]);
  });

  it('fails the run when a disposal throws', async () => {
    const { run } = await bootMain('using a = { [Symbol.dispose]() { throw new Error("shut") } }; return 1', { file });
    await expect(run()).rejects.toThrow('shut');
  });

  it.each([
    ['using a = open(1); await using b = open(2); await host.hang(); host.note(0)', [2, 'closed', 1]],
    ['for (await using a of [open(1), open(2)]) await host.hang()', [1, 'closed']],
    ['using a = open(1), b = await host.hang()', [1]],
  ])('disposes when the run is stopped: %s', async (body, expected) => {
    const { abortAtHang, notes } = await bootMain(OPEN + body, { file });
    expect((await abortAtHang()).message).toMatch(/cancelled/);
    expect(notes).toEqual(expected);
  });
});
