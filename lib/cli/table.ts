import Table from 'cli-table3';
import { escapeControls } from './terminal.js';

// cli-table3's layout is quadratic in the number of rows, so a long table is shown in parts.
const ROWS_PER_PART = 200;
const BORDERS =
  'top top-mid top-left top-right bottom bottom-mid bottom-left bottom-right left left-mid mid mid-mid right right-mid';
const CHARS = { ...Object.fromEntries(BORDERS.split(' ').map((name) => [name, ''])), middle: '  ' };
const STYLE = { head: [], border: [], 'padding-left': 0, 'padding-right': 0 };

function cell(value: unknown): string {
  const text = typeof value === 'object' && value !== null ? JSON.stringify(value) : String(value ?? '');
  return escapeControls(text).replace(/[\n\t]+/g, ' ');
}

export function table(head: string[], rows: unknown[][]): string {
  const parts: string[] = [];
  for (let start = 0; start < rows.length; start += ROWS_PER_PART) {
    const part = new Table({ chars: CHARS, style: STYLE });
    part.push(...[head, ...rows.slice(start, start + ROWS_PER_PART)].map((row) => row.map(cell)));
    const lines = part.toString().split('\n');
    parts.push(lines.map((line) => line.trimEnd()).join('\n'));
  }
  return parts.join('\n\n');
}
