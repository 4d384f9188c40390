import { join } from 'node:path';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { SettlingFiles } from '../../../lib/library/files/settling-files.js';
import { fileState } from '../../../lib/library/files/snapshot.js';
import { folderWith, put } from './folders.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function settle() {
  const root = folderWith({ 'a.js': 'old' });
  const reports: unknown[] = [];
  const stamps = new Map([['a.js', fileState(join(root, 'a.js')).stamp!]]);
  const files = new SettlingFiles(root, stamps, (changed) => reports.push(changed));
  function write(path: string, text: string, thenWaitMs: number): void {
    put(root, { [path]: text });
    files.touch(path);
    vi.advanceTimersByTime(thenWaitMs);
  }
  return { root, files, reports, write };
}

it('reports a chunked write once, after the last chunk', () => {
  const { reports, write } = settle();
  for (let chunks = 1; chunks <= 10; chunks++) write('a.js', 'x'.repeat(chunks), 200);
  expect(reports).toEqual([]);
  vi.advanceTimersByTime(100);
  expect([reports, vi.getTimerCount()]).toEqual([[['a.js']], 0]);
});

it('waits longer for a truncated file, but not for ever', () => {
  const { reports, write } = settle();
  write('a.js', '', 1500);
  write('a.js', 'new', 300);
  expect(reports).toEqual([['a.js']]);
  write('a.js', '', 2050);
  expect(reports).toEqual([['a.js'], ['a.js']]);
});

it('waits on when a file grew without an event', () => {
  const { root, reports, write } = settle();
  write('a.js', 'half', 200);
  put(root, { 'a.js': 'half and more' });
  vi.advanceTimersByTime(200);
  expect(reports).toEqual([]);
  vi.advanceTimersByTime(200);
  expect(reports).toEqual([['a.js']]);
});

it('does not let a busy file hold up another', () => {
  const { files, reports, write } = settle();
  write('a.js', 'new', 0);
  for (let round = 0; round < 10; round++) write('busy.js', `${round}`, 100);
  expect([reports, files.check('a.js'), files.check('busy.js')]).toEqual([[['a.js']], false, true]);
});
