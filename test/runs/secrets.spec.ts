import { inspect } from 'node:util';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Secrets } from '../../lib/execution/secrets.js';
import { bootRuns } from './support.js';

const SECRET = `hunter"2'\\ &\nzebra`;
const secretsOf = (value) => Secrets.of({ secretInputs: [0] } as any, [value], undefined)!;

describe('secret parameters', () => {
  it('are in no record, event or log line, nor in those of the scripts that the run leads to', async () => {
    const { scripts, history, logs, listen } = await bootRuns({
      parent: `/**
        @History(ALL)
        @Param(secret = true) string key
        @Param(secret = true) number pin
        @Inject EventEmitter2 events */
        $LOG.info(key, { key }, JSON.stringify({ key }), encodeURIComponent(key));
        await $SCRIPTS.run('child', { text: key }).catch(() => {});
        await events.emitAsync('told', key);
        ({ [key]: [key, pin, Buffer.from(key)] })`,
      child: '/** @Param string text */ console.log([text]); throw new Error("bad " + text, { cause: text })',
      observer: '/** @Observes("told") any text */ throw new Error(text)',
    });
    const events = listen();
    expect(await scripts.run('parent', { key: SECRET, pin: 987_654_321 })).toHaveProperty([SECRET]);
    const runs = await history(3);
    const told = events.filter(({ name }) => name !== 'told');
    expect(JSON.stringify([runs, logs, told])).not.toMatch(/hunter|zebra|987654321/);
    expect(runs).toMatchObject([
      { params: { text: '***' }, error: { message: 'bad ***', line: 1 } },
      { error: { message: '***' } },
      { params: { key: '***', pin: '***' }, result: { '***': ['***', '***', '***'] } },
    ]);
  });

  it('stay secret under an override that does not say so', async () => {
    const original = '/** @Overridable @Param(secret = true) string key */';
    const user = { 'login.js': '/** @Param string key */ key' };
    const { scripts, ended } = await bootRuns({ login: original }, {}, { user });
    expect(await ended(scripts.start('login', { key: SECRET }))).toMatchObject({
      params: { key: '***' },
      result: '***',
    });
  });

  it('are redacted however they are escaped', () => {
    const spellings = [String, JSON.stringify, inspect, encodeURIComponent, (text) => inspect(JSON.stringify(text))];
    const filler = fc.string({ unit: fc.constantFrom(...'a "\'`\\\n\t%&é\u0001'), maxLength: 60 });
    const property = fc.property(filler, filler, (left, right) => {
      const secret = `QQQQ${left}WWWW${right}ZZZZ`;
      for (const spell of spellings) expect(secretsOf(secret).redact(`<${spell(secret)}>`)).not.toMatch(/QQ|WW|ZZ/);
    });
    fc.assert(property, { seed: 4, numRuns: 300 });
  });

  it('mask a whole text that would take too long to search', () => {
    const lines = (count) => Array.from({ length: count }, (_, n) => `the same beginning ${n}`).join('\n');
    expect(secretsOf(lines(500)).redact('a the same beginning 499 b')).toBe('a *** b');
    expect(secretsOf(lines(501)).redact('a b')).toBe('***');
    expect(secretsOf(lines(500)).redact('the same beginning '.repeat(1000))).toBe('***');
    expect(secretsOf(lines(500)).redact('x'.repeat(1_000_000))).toBe('***');
  });

  it('are redacted when cut short, overlapping or inside an object', () => {
    expect(secretsOf('0123456789abcdefghijklmnop').redact('0123456789abcdefghi…')).toBe('***…');
    expect(secretsOf({ a: ['abcd'], b: 'cdef' }).redact('x abcdef y')).toBe('x *** y');
  });
});
