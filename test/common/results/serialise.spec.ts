import { Readable } from 'node:stream';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { serialise } from '../../../lib/common/results/serialise.js';
import { DEFAULT_LIMITS } from '../../../lib/execution/limits.js';

const ROOM = DEFAULT_LIMITS.resultBytes;
const bytesOf = (value) => Buffer.byteLength(JSON.stringify(value));
const mask = (secret) => (text) => text.replaceAll(secret, '***');
const boom = () => {
  throw new Error('boom');
};

class Order {
  id = 1;
  placedAt = new Date(0);
}

function revoked() {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  return proxy;
}

function cycle() {
  const shared = { n: 1 };
  const value: any = { a: shared, b: shared };
  return Object.assign(value, { self: value });
}

describe('serialise', () => {
  it.each([
    ['nothing', undefined, null],
    ['holes and absent fields', [undefined, { a: undefined, b: null }], [null, { b: null }]],
    ['odd numbers', [NaN, -Infinity, -0, 2n ** 64n], ['NaN', '-Infinity', 0, '18446744073709551616']],
    ['an enormous BigInt', 1n << 10_000_000n, '[BigInt]'],
    ['symbols and functions', [Symbol('s'), boom, /a/g], ['Symbol(s)', '[Function boom]', '/a/g']],
    ['dates', [new Date(0), new Date(NaN)], ['1970-01-01T00:00:00.000Z', 'Invalid Date']],
    ['collections', [new Set([1]), new Map([['a', 1]]), new Map([[1, 2]])], [[1], { a: 1 }, [[1, 2]]]],
    [
      'bytes',
      [Buffer.from('hi'), new Uint8Array([104, 105]), new Uint8Array([104, 105]).buffer],
      Array(3).fill('aGk='),
    ],
    ['typed arrays', [new Float64Array([1.5]), new BigInt64Array([2n])], [[1.5], ['2']]],
    ['boxed values', [Object('a'), Object(1)], ['a', 1]],
    ['an instance', new Order(), { id: 1, placedAt: '1970-01-01T00:00:00.000Z' }],
    ['toJSON', new URL('https://example.com/a'), 'https://example.com/a'],
    ['a cycle, and not a repeat', cycle(), { a: { n: 1 }, b: { n: 1 }, self: '[Circular]' }],
    [
      'a getter that throws',
      Object.defineProperty({ a: 1 }, 'b', { get: boom, enumerable: true }),
      { a: 1, b: '[Unreadable: boom]' },
    ],
    [
      'toJSON and proxies that throw',
      [{ toJSON: boom }, new Proxy({}, { ownKeys: boom })],
      Array(2).fill('[Unreadable: boom]'),
    ],
    ['a revoked proxy', [revoked(), 1], [expect.stringMatching(/^\[Unreadable: .*revoked/), 1]],
    [
      'what cannot be read at once',
      [Promise.resolve(), Readable.from([]), new WeakMap(), [].values()],
      ['[Promise]', '[Readable]', '[WeakMap]', expect.stringMatching(/^\[\w+( Iterator)?]$/)],
    ],
    ['a toJSON that rejects', { toJSON: async () => boom() }, '[Promise]'],
    ['another realm', runInNewContext('({ a: new Set([new Date(0)]) })'), { a: ['1970-01-01T00:00:00.000Z'] }],
    [
      'an error, without its stack and nested objects',
      Object.assign(new TypeError('bad', { cause: new Error('why') }), { code: 'E', config: { token: 't' } }),
      { name: 'TypeError', message: 'bad', code: 'E', cause: { name: 'Error', message: 'why' } },
    ],
  ])('shows %s', (_, value, shown) => {
    expect(serialise(value, ROOM)).toEqual({ value: shown, isCut: false });
  });

  it('keeps a __proto__ key as data', () => {
    const text = '{"__proto__":{"admin":true}}';
    const { value } = serialise(JSON.parse(text), ROOM);
    expect(JSON.stringify(value)).toBe(text);
    expect(Object.getPrototypeOf(value)).toBe(Object.prototype);
  });

  it('fits a table of 10,000 rows in the default limit', () => {
    const rows = Array.from({ length: 10_000 }, (_, id) => ({
      id,
      email: `customer${id}@example.com`,
      name: 'Zoë Müller',
      total: 123.45,
      status: 'shipped',
      placedAt: new Date(0),
      updatedAt: new Date(0),
    }));
    expect(serialise(rows, ROOM)).toEqual({ value: JSON.parse(JSON.stringify(rows)), isCut: false });
  });

  const endless = () => ({ toJSON: () => ({ next: endless() }) });
  it.each([
    ['a long text', () => '😀'.repeat(1e6)],
    ['a large buffer', () => Buffer.alloc(1e7)],
    ['a huge sparse array', () => Object.assign([], { length: 2 ** 32 - 1 })],
    ['a wide object', () => Object.fromEntries(Array.from({ length: 1e4 }, (_, n) => [`k${n}`, n]))],
    [
      'an exponential graph',
      () =>
        Array(30)
          .fill(0)
          .reduce((inner) => [inner, inner], []),
    ],
    [
      'deep nesting',
      () =>
        Array(1e5)
          .fill(0)
          .reduce((inner) => ({ inner }), {}),
    ],
    ['an endless toJSON', endless],
  ])('cuts %s, and marks the cut', (_, make) => {
    const { value, isCut } = serialise(make(), 10_000);
    expect(isCut).toBe(true);
    expect(bytesOf(value)).toBeLessThanOrEqual(10_000);
    expect(JSON.stringify(value)).toContain('[cut');
    expect(JSON.stringify(value)).not.toContain('\\ud83d');
  });

  it('says how much of a list is missing', () => {
    const list = serialise(Array(1000).fill(1), 100).value as unknown[];
    expect(list.at(-1)).toBe(`[cut: ${1001 - list.length} more]`);
  });

  it('gives up on slow getters', () => {
    const slow = {
      get value() {
        return Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
      },
    };
    expect(serialise(Array(5000).fill(slow), ROOM).isCut).toBe(true);
  });

  it('masks a secret in keys, numbers, errors and bytes, and before cutting', () => {
    const value = { k4711: 4711, error: new Error('pin 4711'), bytes: Buffer.from('4711!') };
    expect(serialise(value, ROOM, mask('4711')).value).toEqual({
      'k***': '***',
      error: { name: 'Error', message: 'pin ***' },
      bytes: '***!',
    });
    expect(serialise(`${'a'.repeat(50)}${'S'.repeat(100)}`, 100, mask('S'.repeat(100))).value).not.toContain('S');
  });

  it('copies JSON unchanged', () => {
    const isCopied = (text) => void expect(JSON.stringify(serialise(JSON.parse(text), ROOM).value)).toBe(text);
    fc.assert(fc.property(fc.json({ stringUnit: 'binary', maxDepth: 8 }), isCopied), { seed: 1, numRuns: 500 });
  });

  it('gives plain JSON within the limit for anything, and cuts only with a mark', () => {
    const anything = fc.anything({
      stringUnit: 'binary',
      withBigInt: true,
      withBoxedValues: true,
      withDate: true,
      withMap: true,
      withSet: true,
      withNullPrototype: true,
      withSparseArray: true,
      withTypedArray: true,
    });
    const holds = (input, limit) => {
      const { value, isCut } = serialise(input, limit);
      expect(bytesOf(value)).toBeLessThanOrEqual(limit);
      expect(JSON.parse(JSON.stringify(value))).toEqual(value);
      if (isCut) expect(JSON.stringify(value)).toContain('[cut');
      else expect(value).toEqual(serialise(input, ROOM).value);
    };
    fc.assert(fc.property(anything, fc.integer({ min: 7, max: 600 }), holds), { seed: 1, numRuns: 1000 });
  });
});
