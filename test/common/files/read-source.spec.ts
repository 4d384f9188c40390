import { execFileSync } from 'node:child_process';
import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodeSource } from '../../../lib/common/files/decode.js';
import { readSource, sizeProblem } from '../../../lib/common/files/read-source.js';
import { folderWith, withMode } from '../../library/files/folders.js';

const TEXT = 'größe\r\n😀\r\uFFFD\n';
const utf16 = (text: string): Buffer => Buffer.from(text, 'utf16le');
const fileWith = (content: string | Buffer): string => join(folderWith({ 'a.js': content }), 'a.js');
const saying = (words: string): object => ({ message: expect.stringContaining(words) });

it.each([
  ['UTF-8', Buffer.from(TEXT)],
  ['UTF-8 with a mark', Buffer.from(`\uFEFF${TEXT}`)],
  ['UTF-16 LE', utf16(`\uFEFF${TEXT}`)],
  ['UTF-16 BE', utf16(`\uFEFF${TEXT}`).swap16()],
])('reads %s', (_, bytes) => {
  expect(readSource(fileWith(bytes), 100)).toEqual({ text: 'größe\n😀\n\uFFFD\n' });
});

it.each([
  ['0xF6 is not valid UTF-8', Buffer.from('a\r\n// größe', 'latin1'), 2, 6],
  ['0xE9 is not valid UTF-8', Buffer.concat([Buffer.from('\uFEFF\uFFFDü\uFFFD'), Buffer.of(0xe9)]), 1, 4],
  ['encoded as UTF-16 without', utf16('return 1'), 1, 1],
  ['encoded as UTF-16 without', utf16('return 1').swap16(), 1, 1],
  ['UTF-32', Buffer.from('fffe000061000000', 'hex'), 1, 1],
  ['UTF-32', Buffer.from('0000feff00000061', 'hex'), 1, 1],
  ['UTF-32', Buffer.from('6100000062000000', 'hex'), 1, 1],
  ['NUL', Buffer.from('one\rtwo\0'), 2, 4],
  ['half of a character', utf16('\uFEFFa\nb\uD83Dc'), 2, 2],
  ['half of a character', utf16('\uFEFFabc').subarray(0, -1), 1, 3],
])('refuses bad bytes, saying "%s"', (words, bytes, line, column) => {
  const file = fileWith(bytes);
  const source = readSource(file, 100);
  expect(source).toMatchObject({ problem: { file, line, column, ...saying(words) } });
  expect(source).toMatchObject({ problem: saying('Save the file as UTF-8') });
});

it('gives any bytes either a problem or the text that they encode', () => {
  const pieces = fc.constantFrom('61', '00', 'ef', 'bf', 'bd', 'efbfbd', 'c3a9', 'f09f', '80');
  fc.assert(
    fc.property(fc.array(pieces), (hex) => {
      const source = decodeSource('a.js', Buffer.from(hex.join(''), 'hex'));
      if ('text' in source) expect(Buffer.from(source.text).toString('hex')).toBe(hex.join(''));
      else expect(source.problem.column).toBeGreaterThan(0);
    }),
  );
});

it('reads an empty file and one that is exactly at the limit', () => {
  expect([readSource(fileWith(''), 3), readSource(fileWith('abc'), 3)]).toEqual([{ text: '' }, { text: 'abc' }]);
});

it('refuses an oversize file without reading it', () => {
  const file = fileWith('');
  // Node refuses to read more than 2 GiB at once, so an attempt would give another message.
  truncateSync(file, 3 * 2 ** 30);
  expect(readSource(file, 100)).toMatchObject({ problem: saying('limits.sourceBytes') });
});

it('limits text from code in the same way', () => {
  expect(sizeProblem('x', 10, 10)).toBeUndefined();
  expect(sizeProblem('x', 11, 10)).toMatchObject(saying('11 bytes, and the limit is 10'));
});

it.each(['none.js', 'dir.js', 'dir.js/a.js/b.js'])('finds no file at %s', (path) => {
  expect(readSource(join(folderWith({ 'dir.js/a.js': '' }), path), 100)).toBeUndefined();
});

it('does not wait on a named pipe', () => {
  const file = join(folderWith(), 'pipe.js');
  execFileSync('mkfifo', [file]);
  expect(readSource(file, 100)).toMatchObject({ problem: saying('regular file') });
});

it('reports a file that it may not read', async () => {
  const file = fileWith('1');
  expect(await withMode(file, 0, () => readSource(file, 100))).toMatchObject({ problem: saying('read access') });
});
