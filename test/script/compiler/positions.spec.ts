import { join } from 'node:path';
import { expect, it } from 'vitest';
import { boot } from '../../support/app.js';

const HEADER = '/** @Inject("SERVICE") Service service */\n';
const service = {
  async fail() {
    await new Promise(setImmediate);
    throw new Error('refused');
  },
};

/** `‸` marks each place that the stack must name. */
async function failure(marked: Record<string, string>) {
  const app = Object.fromEntries(Object.entries(marked).map(([file, text]) => [file, text.replace('‸', '')]));
  const { scripts, appLibrary } = await boot({ app, providers: [{ provide: 'SERVICE', useValue: service }] });
  const error: any = await scripts.run(scripts.list()[0].name).catch((thrown) => thrown);
  const places = Object.entries(marked).map(([file, text]) => {
    const lines = text.split('‸')[0].split(/\r\n?|\n/);
    return `${join(appLibrary, file)}:${lines.length}:${lines.at(-1)!.length + 1}`;
  });
  return { error, places };
}

const placesIn = (error) => Array.from(error.stack.matchAll(/(\/.*:\d+:\d+)\)?$/gm), (match: any) => match[1]);

it.each<[string, Record<string, string>]>([
  ['the first line', { 'a.js': 'throw ‸new Error("x")' }],
  ['a line full of guards', { 'a.js': 'for (const a of [String(1)]) { await a; String(a); a.b.‸c }' }],
  ['an undefined function', { 'a.js': 'const a = [‸missing(1)]' }],
  ['an arrow function', { 'a.js': '\n[1].map((n) => n.a.‸b)' }],
  [
    'TypeScript',
    { 'a.ts': 'enum E { A }\ninterface I {\n a: 1 }\nconst a: Array<I> = [] as I[]; throw ‸new Error("x")' },
  ],
  ['a constructor', { 'a.ts': 'class A { constructor(private a: any) { a.b.‸c } }\nnew A({})' }],
  ['CRLF', { 'a.js': '/**\r\n * @Name("a")\r\n */\r\n\r\n  throw ‸new Error("x")' }],
  ['a path with spaces', { 'my (old) größe/a b.js': '\n throw ‸new Error("x")' }],
  ['text after a Unicode separator', { 'a.js': 'const a = "\u2028😀"; throw ‸new Error(a)' }],
  [
    'a helper',
    {
      'a.js': 'import { f } from "./_h.ts"; const a = ‸f()',
      '_h.ts': 'export function f(): never { throw ‸new Error("x") }',
    },
  ],
  ['an awaited service', { 'a.js': `${HEADER}const a = ‸await service.fail();` }],
  ['a call statement', { 'a.js': `${HEADER}  ‸service.fail(\n1,\n);\nreturn 1` }],
  ['a last call', { 'a.ts': `${HEADER}const a: number = 1; ‸service.fail(a)` }],
])('names the exact place for %s', async (_, files) => {
  const { error, places } = await failure(files);
  expect(placesIn(error)).toEqual(expect.arrayContaining(places));
  expect(error.stack).not.toContain('?fluid-script');
});

it('traces causes and aggregated errors', async () => {
  const { error, places } = await failure({
    'a.js': 'throw new Error("a", { cause: new AggregateError([‸new Error("b")]) })',
  });
  expect(placesIn(error.cause.errors[0])).toContain(places[0]);
});
