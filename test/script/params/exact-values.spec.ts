import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseText } from '../../../lib/script/descriptor/parse-document.js';
import { parseHeader } from '../../../lib/script/header/parse-header.js';
import { entryTypeOf } from '../../../lib/script/injection/environment/entry-types.js';
import { CONVERTERS, REFUSED } from '../../../lib/script/params/convert.js';
import { compareAs, fitsFormat } from '../../../lib/script/params/formats.js';
import { hasRounded, isRounded } from '../../../lib/script/params/rounding.js';

const SEEDED = { seed: 13, numRuns: 1000 };

const digits = fc.string({ unit: fc.constantFrom(...'00001234567899'), minLength: 1, maxLength: 22, size: 'max' });
const decimal = fc
  .tuple(fc.constantFrom('', '-'), digits, fc.option(digits, { freq: 2 }))
  .map(([sign, whole, fraction]) => `${sign}${BigInt(whole)}${fraction === null ? '' : `.${fraction}`}`);
const numeral = fc.oneof(
  decimal,
  fc.tuple(decimal, fc.integer({ min: -350, max: 350 })).map((parts) => parts.join('e')),
  fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
);

/** The amount times 10^400, by arithmetic that shares nothing with the code under test. */
function scaled(text: string): bigint {
  const [mantissa, exponent = '0'] = text.split('e');
  const [whole, fraction = ''] = mantissa!.split('.');
  return BigInt(whole + fraction) * 10n ** BigInt(400 + Number(exponent) - fraction.length);
}

test('a number is the amount that was written, or is refused, wherever it is read', () => {
  const inHeader = (text) => parseHeader(`/** @Param any v = {a: ${text}} */`).header.params[0]?.default as any;
  const readers = [
    CONVERTERS.number,
    CONVERTERS.integer,
    (text) => (hasRounded(`[${text}]`) ? REFUSED : JSON.parse(text)),
    (text) => inHeader(text)?.a ?? REFUSED,
    (text) => (parseText('a.yaml', `a: ${text}`) as any).content?.a ?? REFUSED,
    (text) => (entryTypeOf({ name: 'string', args: [], array: true, offset: 0 })!.convert(`[${text}]`) as any)[0],
  ];
  fc.assert(
    fc.property(numeral, (text) => {
      const values = readers.map((read) => read(text) ?? REFUSED).filter((value) => value !== REFUSED);
      for (const value of values) expect(scaled(String(value))).toBe(scaled(text));
    }),
    SEEDED,
  );
});

test('every number up to 2^53 is taken as JavaScript writes it', () => {
  const safe = fc.double({ noNaN: true, min: -Number.MAX_SAFE_INTEGER, max: Number.MAX_SAFE_INTEGER });
  fc.assert(
    fc.property(fc.oneof(safe, fc.maxSafeInteger()), (number) => CONVERTERS.number(String(number)) === number),
    SEEDED,
  );
});

test('digits within the strings and keys of JSON are not taken for numbers', () => {
  const text = fc.string({ unit: fc.constantFrom('"', '\\', '\n', ',', '1909000000000000123') });
  fc.assert(
    fc.property(text, text, numeral, (key, value, number) => {
      const json = `{${JSON.stringify(key)}:[${JSON.stringify(value)},${number},${JSON.stringify(key)}]}`;
      expect(hasRounded(json)).toBe(isRounded(number));
    }),
    SEEDED,
  );
});

test('decimals are ordered to the last digit', () => {
  const near = fc.tuple(decimal, digits).map(([a, more]) => [a, a + (a.includes('.') ? '' : '.') + more]);
  fc.assert(
    fc.property(fc.oneof(fc.tuple(decimal, decimal), near), ([a, b]) => {
      expect(Math.sign(compareAs('decimal', a!, b!))).toBe(Math.sign(Number(scaled(a!) - scaled(b!))));
    }),
    SEEDED,
  );
});

test('only days of the calendar are taken, as a day and as a Date', () => {
  const parts = [fc.integer({ min: 1, max: 2400 }), fc.nat(13), fc.integer({ min: 26, max: 32 })] as const;
  fc.assert(
    fc.property(...parts, (year, month, day) => {
      const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
      const exists = day <= ([31, isLeap ? 29 : 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month - 1] ?? 0);
      const text = [year, month, day].map((part, index) => String(part).padStart(index ? 2 : 4, '0')).join('-');
      expect(fitsFormat('day', text)).toBe(exists);
      expect(CONVERTERS.Date(text)).toEqual(exists ? new Date(`${text}T00:00Z`) : REFUSED);
    }),
    SEEDED,
  );
});

test.each([
  ['(format = "date") string v', 'Use one of these: day, decimal, bigint'],
  ['(format = "day") Date v', '"format" means nothing for the type Date'],
  ['(format = "day", min = 1) string v', '"min" must be a day'],
  ['(format = "bigint", max = 1.5) string v', '"max" must be a whole number'],
  ['(format = "bigint", min = "9007199254740993", max = "9007199254740992") string v', 'Swap them'],
  ['(format = "bigint", max = 9223372036854775807) string v', 'put it in quotes'],
  ['(format = "day", choices = {"2026-02-30"}) string v', 'Each choice must be a day'],
  ['(format = "decimal") string v = 19.90', 'as text (such as "19.90")'],
  ['number v = 0x20000000000001', 'more digits than'],
])('@Param %s does not load', (declaration, message) => {
  expect(parseHeader(`/** @Param ${declaration} */`).findings).toMatchObject([
    { message: expect.stringContaining(message) },
  ]);
});

test("a number's bound may be Java's largest long", () => {
  expect(parseHeader('/** @Param(min = 0, max = 9223372036854775807) number v */').findings).toEqual([]);
});
