import { describe, expect, it } from 'vitest';
import { parseHeader } from '../../../lib/script/header/parse-header.js';
import { createParamReader } from '../../../lib/script/params/param-reader.js';
import { InvalidParamsError } from '../../../lib/common/errors.js';

function readerOf(...declarations: string[]): (input: unknown) => unknown[] {
  const { header, findings } = parseHeader(`/** ${declarations.map((text) => `@Param ${text}`).join('\n')} */`);
  expect(findings).toEqual([]);
  const [first, practised] = [0, 1].map(() => createParamReader('price', header.params, new Set(['extra'])));
  const outcomeOf = (reader, input) => {
    try {
      return reader.read(input);
    } catch (error) {
      return error;
    }
  };
  // A script that has run often gets a reader of its own, which must agree with the first.
  for (let call = 0; call < 200; call++) outcomeOf(practised, {});
  return (input?) => {
    expect(outcomeOf(practised, input)).toEqual(outcomeOf(first, input));
    return first!.read(input);
  };
}

it('lists the first 20 unknown names, and counts the rest', () => {
  const input = Object.fromEntries(Array.from({ length: 1000 }, (_, n) => [`name${n}`, n]));
  const { issues } = refusalOf(readerOf('number days'), input);
  expect(issues.slice(19)).toMatchObject([
    { param: 'name19' },
    { message: expect.stringMatching(/^980 more/) },
    { param: 'days' },
  ]);
});

function refusalOf(read: (input: unknown) => unknown[], input: unknown): InvalidParamsError {
  try {
    read(input);
  } catch (error) {
    if (error instanceof InvalidParamsError) return error;
    throw error;
  }
  throw new Error('The input was accepted.');
}

describe('values', () => {
  it.each<[string, unknown, unknown]>([
    ['string v', '', ''],
    ['number v', '-1.5e2', -150],
    ['integer v', '7', 7],
    ['boolean v', 'false', false],
    ['Date v', '2028-02-29', new Date('2028-02-29T00:00Z')],
    ['Date v', '2026-01-31T09:30', new Date('2026-01-31T09:30Z')],
    ['Date v', '2026-01-31T23:30:00.5-02:00', new Date('2026-02-01T01:30:00.500Z')],
    ['(min = 1, max = 2) integer[] v', ['1', 2], [1, 2]],
    ['(choices = {1, 2}) number v', '2', 2],
    ['(pattern = "\\p{L}+") string v', 'é', 'é'],
    ['(pattern = "a\\-b") string v', 'a-b', 'a-b'],
    ['number v', '6.02e23', 6.02e23],
    ['number v', '0.30000000000000004', 0.1 + 0.2],
    ['Date v', '2026-01-31T09:30:00.120000Z', new Date('2026-01-31T09:30:00.12Z')],
    ['(format = "day", max = "2028-02-29") string v', '2028-02-29', '2028-02-29'],
    ['(format = "decimal", min = 0.5, max = "10") string[] v', ['0.50', '9.9'], ['0.50', '9.9']],
    ['(format = "bigint") string v = "-1909000000000000123"', undefined, '-1909000000000000123'],
    ['number v = 3', null, 3],
    ['number v = 3', 0, 0],
    ['any v = 3', null, null],
    ['string v?', undefined, undefined],
  ])('%s takes %j', (declaration, given, expected) => {
    expect(readerOf(declaration)({ v: given })).toEqual([expected]);
  });

  it.each<[string, unknown[], string]>([
    ['string v', [1, ['a'], Symbol('a'), Object.create(null)], 'must be a string'],
    ['number v', [NaN, Infinity, '', ' 1', '0x10', '1e999', '1,5', true, 1n], 'must be a number'],
    ['integer v', [1.5, '9007199254740993'], 'must be an integer'],
    ['number v', ['1909000000000000123', '1909000000000000000', 2 ** 60], '@Param(format = "bigint") string'],
    ['number[] v', [['0.1234567890123456789'], ['1e-999']], '@Param(format = "decimal") string'],
    ['integer v', ['1.00000000000000000001'], 'more digits than'],
    ['Date v', ['2026-01-31T09:30:00.123456Z'], 'only milliseconds'],
    ['(format = "day") string v', ['2026-02-30', '0000-01-01', '2026-1-1', '2026-01-31T00:00Z', new Date()], 'a day'],
    ['(format = "decimal") string v', ['', '1,5', '1e3', '.5', ' 1', '1\n', '0x10', 1.5], 'a decimal number, as text'],
    ['(format = "bigint", max = "9007199254740992") string v', ['9007199254740993', '1.0', 1, 1n], 'at most 9007'],
    ['boolean v', ['yes', 1], 'true or false'],
    ['Date v', ['2026-02-30', '2026-13-01', '2026-01-01T24:00', 'May 1', 0, new Date(NaN)], 'must be a date'],
    ['(min = "2026-01-01") Date v', ['2025-12-31'], 'no earlier than 2026-01-01'],
    ['(min = 1, max = 5) number v', [0, 6], 'at least 1 and at most 5'],
    ['(min = 2, max = 3) string v', ['a', 'abcd'], 'at most 3 characters'],
    ['(pattern = "a|b") string v', ['ab', 'a\n'], 'matches /a|b/'],
    ['(choices = {"a"}) string[] v', [['a', 'b']], 'one of "a", but the element at index 1 is "b"'],
    ['Order[] v', [{}], 'must be an array'],
    ['string v', [undefined, null], '"v" is required. Pass a string'],
  ])('%s refuses what does not fit', (declaration, values, message) => {
    for (const v of values) expect(refusalOf(readerOf(declaration), { v }).message).toContain(message);
  });

  it('passes objects as they are', () => {
    const order = new Map();
    expect(readerOf('Order order')({ order })[0]).toBe(order);
  });

  it('gives each run its own defaults', () => {
    const read = readerOf('string[] a = ["x"]', 'Date d = "2026-01-31"', 'any o = {list: []}');
    const [array, date, object] = read(undefined) as [string[], Date, { list: number[] }];
    array.pop();
    date.setTime(0);
    object.list.push(1);
    expect(read(undefined)).toEqual([['x'], new Date('2026-01-31'), { list: [] }]);
  });

  it('never shows a secret', () => {
    const read = readerOf('(secret = true, choices = {"swordfish"}) string a', '(secret = true) number[] b');
    const { message, issues } = refusalOf(read, { a: 'hunter2', b: ['hunter2'] });
    expect(issues).toHaveLength(2);
    expect(message).not.toMatch(/hunter2|swordfish/);
  });
});

describe('the input as a whole', () => {
  it('is read in the declared order, past tolerated names', () => {
    expect(readerOf('number a', 'number b')({ b: 2, extra: 0, a: 1 })).toEqual([1, 2]);
  });

  it.each([[null], ['a'], [1], [[]], [new Map([['a', 1]])]])('must be an object, not %j', (input) => {
    expect(refusalOf(readerOf('number a?'), input).message).toContain('Pass an object');
  });

  it('has every issue listed', () => {
    const error = refusalOf(readerOf('number days', 'string mode'), { dasy: 1, mode: 2, extra: 3 });
    expect(error.issues.map(({ param }) => param)).toEqual(['dasy', 'days', 'mode']);
    expect(error.message).toMatch(/"price".*Did you mean "days"/);
  });

  it('gives nothing through inheritance', () => {
    const read = readerOf('any toString?', 'any constructor?', 'number a = 1');
    expect(read(Object.create({ a: 2, other: 3 }))).toEqual([undefined, undefined, 1]);
  });
});
