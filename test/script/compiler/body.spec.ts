import { describe, expect, it } from 'vitest';
import { bootMain } from '../../execution/support.js';
import { boot } from '../../support/app.js';

const resultOf = async (file, text, files = {}) =>
  (await boot({ app: { [file]: text, ...files } })).scripts.run('main');

describe('the result', () => {
  it.each([
    ['return', 'if (true) return 1; 2', 1],
    ['the last expression', 'const a = 2; a * 3 // done', 6],
    ['an expression above function declarations', 'twice(2)\nfunction twice(n) { return n * 2 }', 4],
    ['top-level await', 'await Promise.resolve(5)', 5],
    ['a last call', 'Promise.resolve(5);', 5],
    ['a sequence', 'return 1, 2', 2],
    ['nothing after a declaration', '1; const a = 2', undefined],
    ['an empty file', '', undefined],
    ['a shebang', '#!/usr/bin/env node\n7', 7],
    ['a return in finally', 'try { return 1 } finally { return Promise.resolve(2) }', 2],
    [
      'a rejection returned past a catch',
      'async function f() { try { return Promise.reject(1) } catch { return 2 } }\nf().catch((e) => e)',
      1,
    ],
    ['a line after an update', 'let a = 1, b = 2\nfunction f() { if (!a) throw a++\n[a, b] = [b, a] }\nf()\na', 2],
    ['a line after a bare yield', 'let a\nfunction* g() { yield\n[a] = [3] }\nArray.from(g())\na', 3],
    ['new on a tagged template', 'const t = () => () => Map; (new t`a``b`).size', 0],
    ['a function declared twice', 'async function f() { function g() {} function g() { return 2 } return g() } f()', 2],
  ])('is right for %s', async (_, text, expected) => {
    expect(await resultOf('main.js', text)).toEqual(expected);
  });

  it('starts from fresh variables', async () => {
    const { run } = await bootMain('var count = (count ?? 0) + 1; count');
    expect([await run(), await run()]).toEqual([1, 1]);
  });

  it('may hold a cycle, a BigInt, a Map, a Buffer and a service', async () => {
    const { run, host } = await bootMain('const r = { n: 1n, m: new Map(), b: Buffer.from("a"), host }; r.r = r; r');
    const result = await run();
    expect(result).toMatchObject({ n: 1n, m: new Map(), b: Buffer.from('a') });
    expect(result.r.host).toBe(host);
  });
});

describe('TypeScript', () => {
  it.each([
    ['enums', 'enum A { X = 2, Y }\nconst enum B { S = "s" }\n[A.Y, A[2], B.S]', [3, 'X', 's']],
    [
      'parameter properties',
      'class P { constructor(private a: number, readonly b = 2) {} }\nclass Q extends P { constructor(public c: number) { super(c) } }\n({ ...new Q(1) })',
      { a: 1, b: 2, c: 1 },
    ],
    ['generics', 'const id = async <T,>(v: T): Promise<T> => v;\nreturn (await id<number>(1))! satisfies number', 1],
    ['type-only imports', 'import type { A } from "absent";\nimport { type B } from "absent";\n1 as A | B', 1],
    ['a namespace of types', 'namespace N { export type T = "}"; export interface I { a: T } }\nconst N = 1; N', 1],
    ['overloads', 'function f(a: string): 1;\nfunction f(a: any) { return 1 }\nf("a")', 1],
  ])('runs %s', async (_, text, expected) => {
    expect(await resultOf('main.ts', text)).toEqual(expected);
  });

  it('imports an enum from a helper', async () => {
    const files = { '_kinds.ts': 'export enum Kind { A = 4 }\nexport default (n: number) => n + 1' };
    expect(await resultOf('main.ts', 'import next, { Kind } from "./_kinds";\nnext(Kind.A)', files)).toBe(5);
  });

  it.each([
    ['main.js', 'const a: number = 1', /main\.js:1:8 .*extension \.ts/],
    ['main.ts', 'let a: number = 1;\nlet b: string = ;', /main\.ts:2:17 Syntax error/],
    ['main.js', 'export const a = 1', /A script cannot export/],
  ])('refuses %s with %j', async (file, text, message) => {
    await expect(boot({ app: { [file]: text } })).rejects.toThrow(message);
  });
});

describe('a call statement', () => {
  it.each([
    ['at top level', 'host.later(1); host.note(2)'],
    ['in an async function', 'async function f() { host.later(1); host.note(2) } f()'],
    ['in an optional chain', 'host?.later?.(1); host.note(2)'],
    ['in a loop without braces', 'for (const n of [1]) host.later(n)\nhost.note(2)'],
  ])('is awaited %s', async (_, body) => {
    const { run, notes } = await bootMain(body);
    await run();
    expect(notes).toEqual([1, 2]);
  });

  it.each([
    ['after void', 'void host.hang(); 1'],
    ['in a synchronous function', 'function f() { host.hang(); return 1 } f()'],
    ['for a thenable that is no promise', 'const query = () => ({ then() { throw 2 } }); query(); 1'],
  ])('is not awaited %s', async (_, body) => {
    expect(await (await bootMain(body)).run()).toBe(1);
  });

  it('throws its rejection where it stands', async () => {
    const { run } = await bootMain('try { Promise.reject(3) } catch (error) { return error }');
    expect(await run()).toBe(3);
  });
});

it('reads `<!--` as operators, as a module does', async () => {
  const { scripts } = await boot();
  expect(await scripts.evaluate('let n = 1; try { return [0<!--n, n] } finally {}')).toEqual([true, 0]);
});

it('places a fault at the very end of TypeScript inside the text', async () => {
  const { scripts } = await boot();
  await expect(scripts.evaluate('import(\\')).rejects.toMatchObject({ problems: [{ line: 1, column: 8 }] });
});

it('takes `import.meta` as the operand of `delete`', async () => {
  const { scripts } = await boot();
  const source = '[delete import.meta, delete (import.meta), typeof import.meta]';
  expect(await scripts.evaluate(source)).toEqual([true, true, 'object']);
});

it('places the first of many faults in TypeScript', async () => {
  const { scripts } = await boot();
  const source = '{{class{r(){for(m of (()))for(m of function(){`${()import`/o}()){}}}}}';
  await expect(scripts.evaluate(source)).rejects.toThrow(/:1:8 Syntax error/);
});
