import { expect } from 'vitest';
import type { Header } from '../../../lib/script/header/header.js';
import { parseHeader } from '../../../lib/script/header/parse-header.js';

export function comment(lines: string): string {
  return `/**\n * ${lines.replaceAll('\n', '\n * ')}\n */\n`;
}

/** The header of a sound script, without offsets, so that layouts can be compared. */
export function meaningOf(text: string): Header {
  const { header, findings } = parseHeader(text);
  expect(findings).toEqual([]);
  return JSON.parse(JSON.stringify(header, (key, value: unknown) => (key === 'offset' ? undefined : value)));
}

export function headerOf(lines: string): Header {
  return meaningOf(comment(lines));
}

/** Expects exactly one finding, at the `‸` of the text. */
export function expectFinding(marked: string, message: RegExp): void {
  const { findings } = parseHeader(marked.replace('‸', ''));
  expect(findings).toEqual([{ offset: marked.indexOf('‸'), message: expect.stringMatching(message) }]);
}
