import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseAddress, possibleBases } from '../../lib/cli/address.js';
import { COMMANDS } from '../../lib/cli/command-table.js';
import { commandHelp } from '../../lib/cli/help.js';
import { convertParam } from '../../lib/cli/params.js';
import { escapeControls } from '../../lib/cli/terminal.js';
import { cli } from './cli.js';

test('--version and --help need no app', async () => {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));

  expect(await cli(['--version'])).toEqual({ code: 0, out: `${version}\n`, err: '' });
  expect((await cli(['--help'])).out).toMatch(/pull[^]*3 +Waiting for approval/);
  expect((await cli(['run', '--help'])).out).toBe(`${commandHelp('run', COMMANDS.run)}\n`);
});

test.each([
  [[], 'Usage:'],
  [['lst'], 'Did you mean "list"?'],
  [['run'], 'Too few arguments'],
  [['run', 'a', '--dryrun'], 'Did you mean "dry-run"?'],
  [['--tokn', 'hunter2', 'list'], 'no such command'],
  [['list'], 'FLUID_SCRIPT_URL'],
  [['list', '--url', 'http://me:hunter2@127.0.0.1'], 'Take the user and password out'],
])('%j is refused with the fix', async (args, message) => {
  const { code, out, err } = await cli(args);

  expect({ code, out }).toEqual({ code: 2, out: '' });
  expect(err).toContain(message);
  expect(err).not.toContain('hunter2');
});

test.each([
  ['localhost:3000', 'http://localhost:3000/fluid'],
  [' shop.example/fluid/ ', 'https://shop.example/fluid'],
  ['https://shop.example/api/fluid/api/scripts/x?y#z', 'https://shop.example/api/fluid'],
  ['https://shop.example/api', 'https://shop.example/api/fluid'],
])('the address %j means %s', (given, base) => {
  expect(possibleBases(parseAddress(given))[0]).toBe(base);
});

test('text stays text, numbers survive, and no control character is shown', () => {
  const spec = (type, array = false) => ({ name: 'x', type, array, secret: false });
  const texts = fc.string({ unit: fc.oneof(fc.constantFrom(...'\x1b\x9b\r\n\u202e'), fc.string({ unit: 'binary' })) });
  fc.assert(
    fc.property(texts, fc.array(fc.integer(), { minLength: 1 }), (text, numbers) => {
      expect(convertParam([text], spec('string'))).toBe(text);
      expect(convertParam(numbers.map(String), spec('integer', true))).toEqual(numbers);
      expect(escapeControls(text).replace(/[\n\t]/g, '')).not.toMatch(/[\p{Cc}\u202e]/u);
      expect(JSON.parse(escapeControls(JSON.stringify(text)))).toBe(text);
    }),
    { seed: 4 },
  );
});
