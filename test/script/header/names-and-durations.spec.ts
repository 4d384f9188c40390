import { expect, it } from 'vitest';
import { parseDuration } from '../../../lib/script/header/duration.js';
import { scriptNameFault } from '../../../lib/script/header/script-name.js';

it('reads durations', () => {
  const durations = ['500ms', '30s', '1.5m', '2h', '596h', 'none'].map(parseDuration);
  expect(durations).toEqual([500, 30_000, 90_000, 7_200_000, 2_145_600_000, Infinity]);
});

it.each(['', '30', 's', '0s', '-1s', '1d', '597h', '1h30m'])('refuses the duration %j', (text) => {
  expect(parseDuration(text)).toBeUndefined();
});

it.each(['ExpireCarts', 'reports.daily', '01-größe report'])('accepts the name %j', (name) => {
  expect(scriptNameFault(name)).toBeUndefined();
});

it.each([
  ['', 'empty'],
  ['a/b', 'slash'],
  ['a\\b', 'backslash'],
  ['a\0', 'control'],
  ['a..b', '".."'],
  ['.a', 'dot'],
  ['a ', 'space'],
  ['a'.repeat(129), 'longer than 128'],
])('refuses the name %j', (name, cause) => {
  expect(scriptNameFault(name)).toContain(cause);
});
