import fc from 'fast-check';

const PRELUDE = `const out: unknown[] = []; let n = 1; const log = (...values: unknown[]): number => out.push(values);
const id = <T,>(value: T): T => value; const box = { get(this: any) { return typeof this }, return: () => 'back' };`;

/** `~` stands where a line may end, and `T` for a type. */
const TYPES = [
  'any',
  'Array<Array<number>>',
  '{ return: 1; a?: "é😀" }',
  '(a: number) => void',
  '{~a: number~}',
  'keyof typeof box',
  '`a${string}`',
  '[a: 1, ...b: 2[]]',
  'number extends infer U ? U : never',
];
const EXPRESSIONS = [
  'n++',
  'n! + 1',
  'id<T>(n)',
  'id<~T~>(n)',
  '(n as T)',
  '(n satisfies T)',
  '<T>n',
  '(1 + n as number * 2)',
  '(id<T>)(n)',
  'id?.<T>(n)',
  '[n].map((id) => <T>{ id })',
  '[n].map((a: T, b?: T): any => ({ a, b }) as T)',
  '((a: T = 2, ...rest: any[]): any => a)()',
  '(<~V,~>(a: V) => a)(n)',
  '(await (async <~V,~>(a: V) => a)(n))',
  '(box.get as any)()',
  'box!.get!()',
  'box.return()',
  '(n ? (a: T): any => a : id)(3)',
  '(n < 2) > (0 as any)',
  'new Map<string, T>([]).size',
  '[...(function* (): any { log([yield]); yield* [n] })()]',
  '"return\\treturn; throw "',
  '/return;|throw /.source',
  '`return ${n as T}~return~`',
  '{ return(): any { return n } }.return()',
];
/** `E` stands for an expression, `S` for statements, and `#` for a number that makes names differ. */
const STATEMENTS = [
  'log(E)',
  'const a#: T = E~log(a#)',
  'let a#!: T~a# = E~log(a#)',
  'n++~type A# = T~(log)(E)',
  'n++~interface I# {~/** They return it. */~return(a: T): T~}~[n].forEach((a) => log(a))',
  'n++~declare const d#: T~`a`.split("").map((a) => log(a))',
  'const a# = id~type A# = T~;[n].forEach((a) => log(a, typeof a#))',
  'let a# = id~declare const d#: T~; /* now */ (() => log(typeof a#))()',
  'class C# {~a = id~declare b: T~;["c"] = 2~f = id~declare d: T;*e() {}~}~log(Object.keys(new C#()))',
  'namespace N# { export const a = n }~namespace N# { export const b = N#.a + 1 }~log({ ...N# })',
  'const a# = n as T~log(a#)',
  'function f#(a: string): any~function f#(a: any, b?: T) {~return a~}~log(f#("a"))',
  'function f#() { return <~V,~>(a: V) => a }~log(typeof f#())',
  'function f#() { return <{~a: number~}>JSON.parse("1") }~log(f#())',
  'enum A# { X = 2, Y, Z = X | Y, W = "w".length }~log({ ...A# })',
  'enum A# { P = "p", Q = P, R = `r`, S = P + "s", return = "t" }~log({ ...A# })',
  'enum A# { P = "p" }~enum B# { P = A#.P, N = 1 }~log({ ...B# })',
  'const s# = "s"~enum A# { S = s#, M = -1, N }~log({ ...A# })',
  'enum A# { X }~enum A# { Y = 5 }~{ enum A# { Z = 7 } log({ ...A# }) }~log({ ...A# })',
  'const enum A# { X = 1 << 2, S = "s" }~log(A#.X, A#["S"])',
  'class C# { z = 1~constructor(private a: T, readonly b = n) {} }~log(Object.entries(new C#(2)))',
  'class B# { a = 1 }~class C# extends B# { constructor(public b: T) { log(0); super() } }~log({ ...new C#(2) })',
  'class C# {~a = 1~private ["b"] = 2~declare c: T~d?: T~static readonly e: T = 3~}~log(Object.entries(new C#()), C#.e)',
  'abstract class B#<V> {~abstract a: T~abstract f(): T~g(): any { return 1 }~}~class C# extends B#<T> implements Object {~override g() { return 2 }~}~log(new C#().g(), Object.keys(new C#()))',
  'class C# {~[key: string]: T~get a(): any { return 1 }~public *g(): any { yield 1 }~}~log(new C#().a, [...new C#().g()])',
  'try { throw E } catch (error: unknown) { log(error) }',
  'for (const a of [E] as T[]) {~S~}',
  'if (n % 2) {~S~} else {~S~}',
  'if (n > 99) return~else log(E)',
  'if (n > 99) return; else log(E)',
  'if (n > 99) return /* soon */~/a/.test("a") && log(1)',
  'if (n > 6) return [out, E]',
  'if (n > 6) return ( // what there is~[out, E] as T~)',
];

const pick = (list) => fc.constantFrom(...list);
/** Gives each mark of the text a part of its own. */
const filled = (text, mark, part) => {
  const [first, ...rest] = text.split(mark);
  return fc.tuple(...rest.map(() => part)).map((parts) => first + rest.map((end, at) => parts[at] + end).join(''));
};
const type = pick(TYPES).map((text) => `(${text})`);
const expression = pick(EXPRESSIONS);
const statement = (depth) =>
  pick(depth > 0 ? STATEMENTS : STATEMENTS.filter((text) => !/~S~/.test(text)))
    .chain((text) => filled(text, /\bE\b/, expression))
    .chain((text) => filled(text, /(?<=~)S(?=~)/, depth > 0 ? statements(depth - 1) : fc.constant('')));
const statements = (depth) =>
  fc.array(statement(depth), { minLength: 1, maxLength: 3 }).map((list) => list.map((text) => `§${text}`).join('\n'));

export const typeScriptPrograms = statements(1)
  .chain((text) => filled(text, /\bT\b/, type))
  .map((text) => {
    const numbered = text.split('§').map((part, index) => part.replaceAll('#', index));
    return `${PRELUDE}\n${numbered.join('').replaceAll('~', '\n')}\nreturn out`;
  });
