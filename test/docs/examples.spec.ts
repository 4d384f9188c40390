import { expect, test } from 'vitest';
import './commands.js';
import './host-code.js';
import './mistakes.js';
import './options.js';
import { BLOCKS, blocksOf, executed } from './pages.js';
import './scripts.js';
import './triggers.js';

const EXEMPT = {
  'getting-started > Write a script > sh': 'test/hosts/getting-started.spec.ts runs the whole page in a new app',
};

test('every example of the manual is executed, or exempt for a reason', () => {
  const untested = [...BLOCKS].filter(([id, { needsTest }]) => needsTest && !executed.has(id)).map(([id]) => id);
  expect(untested.sort(), 'Give each an example() in test/docs, or an entry in EXEMPT').toEqual(
    Object.keys(EXEMPT).sort(),
  );
});

test('a new block is noticed, however it is fenced', () => {
  const page = [
    '# Title\n```ts\na\n```\n```yaml\n# a comment\n```\n```ts title="b"\nb\n```',
    '## List\n- Item\n\n  ~~~json\n  {}\n  ~~~\n```sh\nnpm test\n```\n```sh\nnpx fluid-script list\n```',
  ].join('\n');
  expect(Object.fromEntries(blocksOf('page', page))).toEqual({
    'page > Title > ts': { code: 'a\n', needsTest: true },
    'page > Title > yaml': { code: '# a comment\n', needsTest: true },
    'page > Title > ts 2': { code: 'b\n', needsTest: true },
    'page > List > json': { code: '{}\n', needsTest: true },
    'page > List > sh': { code: 'npm test\n', needsTest: false },
    'page > List > sh 2': { code: 'npx fluid-script list\n', needsTest: true },
  });
});
