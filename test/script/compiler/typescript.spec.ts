import fc from 'fast-check';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { boot } from '../../support/app.js';
import { typeScriptPrograms } from './typescript-programs.mjs';

function compilersResult(source) {
  const { outputText } = ts.transpileModule(`(async () => {${source}\n})()`, {
    compilerOptions: { target: ts.ScriptTarget.ES2022 },
  });
  // oxlint-disable-next-line no-eval
  return (0, eval)(`'use strict';${outputText}`);
}

it("computes what the compiler's own output does", async () => {
  const { scripts } = await boot();
  const agrees = async (source) => {
    expect(await scripts.evaluate(source)).toEqual(await compilersResult(source));
  };
  await fc.assert(fc.asyncProperty(typeScriptPrograms, agrees), { seed: 1, numRuns: 300 });
});

it('runs a namespace that holds code', async () => {
  const { scripts } = await boot();
  expect(await scripts.evaluate('namespace N { export const a = 1 }\nimport b = N.a;\n[N.a, b]')).toEqual([1, 1]);
});

it.each([
  ['', ''],
  [', beside an enum', 'enum E { A }\n'],
])('leaves out the imports that name only types%s', async (_, extra) => {
  const { scripts } = await boot({
    app: {
      '_h.ts': `${extra}interface Row { a: 1 }\nconst one = 1;\nexport { Row, one };\nexport const enum Kind { A = 4 }`,
      '_seen.ts': 'globalThis.seenByImport = true; export {}',
      'main.ts': `${extra}import { Row, one, Kind } from './_h';
        import { Gone } from 'absent';
        import './_seen';
        const row: Row | Gone = { Row: 1, one };
        return [row.Row, row.one, Kind.A, globalThis.seenByImport]`,
    },
  });
  globalThis.seenByImport = false;
  expect(await scripts.run('main')).toEqual([1, 1, 4, true]);
});

it.each([
  ['long chains', `let a: any = 1;\nreturn ${'a + '.repeat(900)}a`, 901],
  ['long chains beside an enum', `enum E { A = 1 }\nreturn ${'E.A + '.repeat(900)}E.A`, 901],
  ['many branches', `enum E { A = 1 }\n${'if (!E.A) return 0; else '.repeat(300)}return 2`, 2],
])('reads %s', async (_, source, expected) => {
  expect(await (await boot()).scripts.evaluate(source)).toBe(expected);
});

it('reads the next text after ones that overflow the stack of the stripper', async () => {
  const { scripts } = await boot();
  for (const depth of [2000, 4000, 20_000, 2000, 2000]) {
    await expect(scripts.evaluate(`${'('.repeat(depth)}1${')'.repeat(depth)}`)).rejects.toThrow(/nested too deeply/);
    expect(await scripts.evaluate('const a: number = 1; a')).toBe(1);
  }
});

it('places a fault after tabs and wide characters', async () => {
  const { scripts } = await boot();
  const line = '\tconst größe: "漢😀" = "漢😀"; return größe + ;';
  await expect(scripts.evaluate(`enum E { A }\nif (E.A) return "漢";\n${line}`)).rejects.toMatchObject({
    problems: [{ line: 3, column: line.length }],
  });
});

it.each([
  'const a = 100; namespace N { export const a = 2 } namespace N { export const b = a * 2 } N.b',
  'namespace N { export function a() {} } namespace N { export const b = () => a() } N.b',
  'const a = 100; enum N { a = 1 } enum N { b = a + 1 } N.b',
])("refuses a bare name for another block's member: %s", async (source) => {
  await expect((await boot()).scripts.evaluate(source)).rejects.toThrow('Write N.a');
});

it.each([
  ['let a; let a', /already been declared/],
  ['function a() {} function a() {}', /already been declared/],
  ['return new.target', /new\.target/],
  ['/** @Param number days */ const { a: [days] } = { a: [1] }', /"days" is already declared by the header/],
  ['class $RUN {}', /"\$RUN" is given to every script/],
])('finds at load what SWC lets through: %s', async (source, message) => {
  const { scripts } = await boot({ user: { 'a.ts': source } });
  expect(scripts.problems()).toMatchObject([{ message: expect.stringMatching(message) }]);
});
