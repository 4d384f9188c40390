import { expect, it } from 'vitest';
import { isScriptPath, isSourcePath, nameFromPath } from '../../../lib/library/files/file-kinds.js';

const SCRIPTS = ['a.js', 'a.mjs', 'a.ts', 'a.mts', 'x/y/a.js', 'test.js', 'a_b.js', 'x.test.y/a.js', 'größe.js'];
const HELPERS = ['_a.ts', '_lib/a.js', 'x/_lib/a.js', 'rates.json', 'a.cjs'];
const NOT_RUN = ['a.d.ts', 'a.d.mts', 'a.spec.ts', 'x/a.test.js'];
const FOREIGN = ['.a.js', '.git/a.js', '..data/a.js', 'x/node_modules/a.js', 'a.md', 'js', ''];
const TEMPORARY = ['a.js~', '.#a.js', '#a.js#', '~$a.js', '.a.js.swp', 'a.js.tmp', 'a.js___jb_tmp___', '4913'];

it.each(SCRIPTS)('takes %j for a script', (path) => {
  expect([isScriptPath(path), isSourcePath(path)]).toEqual([true, true]);
});

it.each([...HELPERS, ...NOT_RUN])('watches %j but does not run it', (path) => {
  expect([isScriptPath(path), isSourcePath(path)]).toEqual([false, true]);
});

it.each([...FOREIGN, ...TEMPORARY])('ignores %j', (path) => {
  expect([isScriptPath(path), isSourcePath(path)]).toEqual([false, false]);
});

it('names a script after its path', () => {
  expect(['reports/daily.ts', 'a.b.mjs', 'x.js/y.mts'].map(nameFromPath)).toEqual(['reports.daily', 'a.b', 'x.js.y']);
});
