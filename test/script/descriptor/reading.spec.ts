import fc from 'fast-check';
import { expect, test } from 'vitest';
import { matchesName } from '../../../lib/script/descriptor/entries.js';
import { readDescriptor } from '../../../lib/script/descriptor/read-descriptor.js';
import { ScriptLoadError } from '../../../lib/index.js';
import { descriptorFile, refusals } from './support.js';

const read = (content, name?) => readDescriptor(descriptorFile(content, name));
const entry = (line) => `scripts:\n  job:\n    ${line}\n`;

const CONTENT = { scripts: { Grüße: { timeout: '5m', params: { since: '2026-01-31' } } } };
const TEXTS = {
  'a.yaml': '# Note\nscripts:\n  Grüße:\n    timeout: 5m\n    params: { since: 2026-01-31 }\n',
  'a.json': JSON.stringify(CONTENT, null, '\t'),
};
const windows = (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`;
const SAVERS = {
  plain: (text) => text,
  'CRLF and a byte-order mark': windows,
  'UTF-16LE': (text) => Buffer.from(windows(text), 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(windows(text), 'utf16le').swap16(),
};

test.each(Object.entries(SAVERS))('a file saved as %s has the same values and lines', async (_how, save) => {
  for (const [name, text] of Object.entries(TEXTS)) {
    expect((await read(save(text), name)).content).toEqual(CONTENT);
    const [problem] = await refusals(read(save(text.replace('timeout', 'timout')), name));
    expect(problem).toMatch(/^4:\d .*timout: There is no such key. Did you mean "timeout"\?$/);
  }
});

test('a file of comments is an empty descriptor', async () => {
  expect((await read('# Nothing yet\n')).content).toEqual({});
});

test('anchors and merge keys work, and a name of digits stays as written', async () => {
  const { content } = await read('scripts:\n  007: &slow { timeout: 1h }\n  b: { <<: *slow, enabled: true }\n');
  expect(content.scripts).toEqual({ '007': { timeout: '1h' }, b: { timeout: '1h', enabled: true } });
});

test.each([
  ['scrips: {}', /^1:1 scrips: .*Did you mean "scripts"/],
  ['', /^1:1 This file is empty/],
  ['roles: { a: [1] }', /^1:14 roles.a\[0\]: This must be a name/],
  [entry('timeout:\u00A05m\n    enabled: true'), /^3:5 .*non-breaking space/],
  ['```yaml\nroles: {}\n```', /^1:1 .*Markdown fence/],
  ['// Note\nroles: {}', /^1:1 .*comments/],
  ['- a', /^1:1 The descriptor: This must be a mapping/],
  ['scripts:\n', /^1:1 scripts: This is empty/],
  [entry('colour: red'), /^3:5 .*Use enabled, schedule/],
  [entry('enabled: no'), /^3:5 scripts.job.enabled: This must be true or false/],
  [entry('timeout: 30'), /^3:5 .*with its unit/],
  [entry('timeout: soon'), /^3:5 .*not a time/],
  [entry('transactionAttribute: REQUIRE'), /^3:5 .*one of REQUIRED, REQUIRES_NEW/],
  [entry('rolesAllowed: []'), /^3:5 .*at least one role/],
  [entry('rolesAllowed: [a]\n    permitAll: true'), /^4:5 .*exclude each other/],
  [entry('schedule: "0 0 30 2 *"'), /^3:5 scripts.job.schedule: /],
  [entry('schedule:\n      - "@daily"\n      - { cron: "@daily", zone: Mars/Base }'), /^5:9 .*Mars\/Base/],
  [entry('schedule: { zone: UTC }'), /^3:5 .*"cron" is missing/],
  [entry('schedule: */5 * * * *'), /^3:\d+ .*starts with "\*" in quotes/],
  [entry('params: { a: .inf }'), /^3:15 .*JSON can hold/],
  ['scripts:\n  *: { enabled: false }', /^2:\d .*in quotes/],
  ['scripts:\n  a: {}\n  a: {}', /^3:3 The key "a" is here twice/],
  ['scripts:\n  a: {}\n  A: {}', /^3:3 .*letter case/],
  ['scripts:\n  reports/daily: {}', /^2:3 .*with dots/],
  ['scripts:\n\tjob: {}', /^2:1 .*tabs/],
  ['roles: {}\n---\nroles: {}', /^2:1 A descriptor is one document/],
  ['resources:\n  jdbc/Shop: { value: 1, token: A }', /^2:3 resources\["jdbc\/Shop"\]: .*exactly one/],
  ['profiles:\n  other:\n    scripts: { a: { schedule: never } }', /^3:21 profiles.other.scripts.a.schedule/],
  [Buffer.from('scripts:\n  Grüße: {}', 'latin1'), /^2:5 .*Save the file as UTF-8/],
])('%j is refused at its line', async (text, expected) => {
  expect(await refusals(read(text))).toEqual([expect.stringMatching(expected)]);
});

test.each([
  '*hunter2',
  '!hunter2',
  '"\\hunter2"',
  '@hunter2',
  '"a" hunter2',
  'hunter2 }, timout: { a',
  '|hunter2',
  '|hunter2\n      a',
])('no message shows the value in %j', async (value) => {
  for (const params of [`params: { key: ${value} }`, `params:\n      key: ${value}`]) {
    const error = await read(entry(params)).catch((reason) => reason);
    expect(error).toBeInstanceOf(ScriptLoadError);
    expect(error.message + JSON.stringify(error.problems)).not.toContain('unter2');
  }
});

const bomb = (leaf, wrap) =>
  Array.from({ length: 30 }, (_, n) => `a${n}: &a${n} ${n ? wrap(Array(9).fill(`*a${n - 1}`)) : leaf}`).join('\n');

test.each([
  ['an alias bomb', bomb('x', (items) => `[${items}]`), 'expand to too much'],
  ['a bomb of empty lists', bomb('[]', (items) => `[${items}]`), 'expand to too much'],
  ['a bomb of merge keys', bomb('{}', (items) => `{ <<: [${items}] }`), 'expand to too much'],
  ['a flood of aliases', `a: &a 1\nb: [${Array(2000).fill('*a')}]`, 'more than 1000 aliases'],
  ['a cycle', 'a: &a [*a]', 'inside its own anchor'],
  ['deep nesting', `${'['.repeat(5000)}${']'.repeat(5000)}`, 'deeper than 64'],
  ['an oversize file', `# ${'x'.repeat(300_000)}`, 'at most 262144 bytes'],
])('%s is refused', async (_what, text, message) => {
  expect(await refusals(read(text))).toEqual([expect.stringContaining(message)]);
});

test('an object is checked in the same way, and may hold any token', async () => {
  await expect(readDescriptor({ resources: { a: { token: Symbol() }, b: { token: Map } } })).resolves.toBeDefined();
  expect(await refusals(readDescriptor({ scripts: { 'a.*': { enable: false } } }))).toEqual([
    '1:1 scripts["a.*"].enable: There is no such key. Did you mean "enabled"?',
  ]);
});

test('damaged text is either read, or refused at a line that it has', async () => {
  const text = TEXTS['a.yaml'];
  const junk = fc.string({ unit: fc.constantFrom(...'*&![]{}:,-?|>#"\'\n\t a1<%'), maxLength: 6 });
  const property = fc.asyncProperty(fc.nat(text.length), fc.nat(9), junk, async (at, cut, added) => {
    const damaged = text.slice(0, at) + added + text.slice(at + cut);
    const error = await read(damaged).then(
      () => undefined,
      (reason) => reason,
    );
    if (error) expect(error.problems[0].line).toBeLessThanOrEqual(damaged.split('\n').length);
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

test('a pattern matches what the same regular expression does', () => {
  const word = (letters) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 6 });
  const property = fc.property(word('aB.*'), word('Ab.'), (pattern, name) => {
    const expression = new RegExp(`^${pattern.replaceAll('.', '\\.').replaceAll('*', '.*')}$`, 'i');
    expect(matchesName(pattern, name)).toBe(expression.test(name));
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
