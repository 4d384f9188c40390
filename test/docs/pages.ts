import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';

export const checkout = join(import.meta.dirname, '../..');

const HEADING_OR_BLOCK =
  /^#+ (?<heading>[^\n]*)|^(?<indent> *)(?<fence>`{3,}|~{3,}) *(?<language>\w*)[^\n]*\n(?<code>.*?)^ *\k<fence>/gms;
const CODE = /^([cm]?[jt]sx?|javascript|typescript|ya?ml|json[c5]?)$/i;
const CALLS_THE_APP = /(^|[\s(])(fluid-script|curl) /;

/** A block's id is `page > heading > language`. Later ones with the same id end in ` 2`, ` 3` and so on. */
export function blocksOf(page, text) {
  const blocks = new Map<string, { code: string; needsTest: boolean }>();
  let section = '';
  for (const { groups } of text.replaceAll('\r\n', '\n').matchAll(HEADING_OR_BLOCK)) {
    const { heading, indent, language, code } = groups;
    if (heading !== undefined) {
      section = heading;
      continue;
    }
    const first = `${page} > ${section} > ${language}`;
    let id = first;
    for (let count = 2; blocks.has(id); count++) id = `${first} ${count}`;
    blocks.set(id, {
      code: code.replace(new RegExp(`^${indent}`, 'gm'), ''),
      needsTest: CODE.test(language) || (language === 'sh' && CALLS_THE_APP.test(code)),
    });
  }
  return blocks;
}

const read = (path) => readFileSync(join(checkout, path), 'utf8');
const pages = readdirSync(join(checkout, 'docs')).filter((name) => name.endsWith('.md'));

export const BLOCKS = new Map([
  ...blocksOf('README', read('README.md')),
  ...pages.flatMap((name) => [...blocksOf(name.slice(0, -3), read(`docs/${name}`))]),
]);

export function block(id) {
  const found = BLOCKS.get(id);
  if (!found) throw new Error(`The manual has no block "${id}". Was its heading renamed?`);
  return found.code;
}

export const executed = new Set<string>();

/** Declares the test of one block or several, which is given their texts. */
export function example(ids: string | string[], does: string, body: (...code: string[]) => Promise<unknown>) {
  const all = [ids].flat();
  for (const id of all) executed.add(id);
  test(`${all[0]}: ${does}`, { timeout: 90_000 }, () => {
    expect.hasAssertions();
    return body(...all.map(block));
  });
}
