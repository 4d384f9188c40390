import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { ANNOTATIONS } from '../../../lib/script/header/annotation-table.js';
import { headerOf } from './support.js';

const folder = new URL('../../../docs/', import.meta.url);
const docs = readdirSync(folder)
  .filter((file) => file.endsWith('.md'))
  .map((file) => readFileSync(new URL(file, folder), 'utf8'))
  .join('\n');

describe.each(ANNOTATIONS)('@$name', ({ name, example }) => {
  it('has an example that loads', () => {
    expect(example).toContain(`@${name}`);
    expect(headerOf(example)).not.toEqual(headerOf(''));
  });

  it('is in the docs', () => {
    expect(new RegExp(`@${name}\\b`).test(docs)).toBe(true);
  });
});
