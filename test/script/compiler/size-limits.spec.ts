import { expect, it } from 'vitest';
import { boot } from '../../support/app.js';

const numbered = (count, text) => Array.from({ length: count }, (_, index) => text.replaceAll('§', index)).join('\n');

it.each([
  [2000, 'let v§ = 1;', /:2001:1 .* at most 2000 variables and loops\. Split/],
  [2000, 'while (false);', /:2001:1 .* at most 2000 variables and loops\. Split/],
  [20_000, 'Math.abs(1);', /:20001:1 .* at most 20000 call statements and awaits\. Split/],
])('takes %i of `%s` in code that can wait, and names the first too many', async (most, statement, message) => {
  const { scripts } = await boot({ files: {} });
  expect(await scripts.evaluate(`${numbered(most, statement)} 7`)).toBe(7);
  await expect(scripts.evaluate(numbered(most + 1, statement))).rejects.toThrow(message);
  await expect(scripts.evaluate(`void async function () {${numbered(most + 1, statement)}}`)).rejects.toThrow(
    /at most/,
  );
  expect(await scripts.evaluate(`(() => {${numbered(most + 1, statement)} return 7 })()`)).toBe(7);
});

it('refuses a chain that is too long to rewrite, when it loads', async () => {
  const { scripts } = await boot({ files: {} });
  expect(await scripts.evaluate(`const f = () => f; typeof f${'()'.repeat(900)}`)).toBe('function');
  await expect(scripts.evaluate(`globalThis${'.globalThis'.repeat(20_000)}`)).rejects.toThrow(/nested too deeply/);
});

it.each([
  ['for (const x of [1]) ', ''],
  ['await ', ''],
  ['async () => ', ''],
  ['await String(', ')'],
  ['(', ')'],
  ['`${', '}`'],
])('takes `%s` 150 deep, and refuses it long before the stack is spent', async (opening, closing) => {
  const nested = (depth) => `${opening.repeat(depth)}1${closing.repeat(depth)}; 7`;
  const { scripts } = await boot({
    user: { 'below.js': nested(150), 'above.js': nested(510), 'far.js': nested(20_000) },
  });
  expect(await scripts.run('below')).toBe(7);
  expect(scripts.problems().map(({ message }) => message)).toEqual(
    Array(2).fill(expect.stringMatching(/^The code is nested too deeply/)),
  );
});

it('gives up on TypeScript that would take years to read, and reads the next text', async () => {
  const { scripts } = await boot({ files: {} });
  const nested = (depth) => `${'<T>(a = '.repeat(depth)}1${') as any'.repeat(depth)}`;
  await expect(scripts.evaluate(nested(60))).rejects.toThrow(/nested too deeply/);
  expect(await scripts.evaluate(`let a; ${nested(8)}`)).toBe(1);
  await expect(scripts.evaluate(`\n${nested(8)} +* 1`)).rejects.toThrow(/:2:\d+ Syntax error/);
});

it.each([
  ['defaults of arrows', `${'(a = /*)*/'.repeat(60)}1${') => 1'.repeat(60)}`],
  ['classes in fields', `(${'class A { a = '.repeat(60)}1${'}'.repeat(60)})`],
])('reads %s 60 deep', async (_, source) => {
  const { scripts } = await boot({ files: {} });
  expect(await scripts.evaluate(source)).toBeTypeOf('function');
});

it('gives up on arrows in conditions 60 deep', async () => {
  const { scripts } = await boot({ files: {} });
  await expect(scripts.evaluate(`${'a ? (b) : c => '.repeat(60)}1`)).rejects.toThrow(/nested too deeply/);
});

it.each([
  ['yields', `function* f() {${numbered(20_001, 'yield;')}}`],
  ['variables of a generator', `function* f() {${numbered(2001, 'let v§;')}}`],
  ['parameters', `async function f(${numbered(2000, 'v§,')}) { let last }`],
  ['caught names', `try {} catch ({${numbered(2001, 'v§,')}}) {}`],
])('counts %s too', async (_, source) => {
  const { scripts } = await boot({ files: {} });
  await expect(scripts.evaluate(source)).rejects.toThrow(/holds at most/);
});

it('finds the same faults in the names of a large file as in a small one', async () => {
  const { scripts } = await boot({ files: {} });
  const large = (code) => scripts.evaluate(`${code}\n//${'x'.repeat(20_000)}`);
  expect(await large('try { throw 1 } catch (e) { var e = 2; var f = e } f')).toBe(2);
  for (const code of ['let a; let a', 'var a; let a', 'let a; { var a }', '{ function a() {} let a }']) {
    await expect(large(code)).rejects.toThrow(/'a' has already been declared/);
  }
});
