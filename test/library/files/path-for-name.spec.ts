import fc from 'fast-check';
import { expect, it } from 'vitest';
import { isScriptPath, nameFromPath } from '../../../lib/library/files/file-kinds.js';
import { pathForName } from '../../../lib/library/files/path-for-name.js';
import { InvalidScriptNameError } from '../../../lib/common/errors.js';

it.each(['reports.daily', 'Größe 2', 'test', 'console', 'a.js', 'x'.repeat(252)])('accepts %s', (name) => {
  expect(pathForName(name, '.ts')).toBe(`${name}.ts`);
});

it.each([
  ['a path', ['a/b', '../a', '/a', 'a\\b', '..', 'a..b', 'C:a']],
  ['a control character', ['a\0', 'a\nb', 'a\u007f', 'a\uD800', 'a\u202Eb']],
  ['a file that is no script', ['', '_a', '.a', '~a', '#a', 'x.spec', 'x.test.y', 'x.d']],
  ['what Windows forbids', ['CON', 'nul.x', 'com1', 'LPT9', 'a?', 'a*', 'a|b', 'a"', 'a.', 'a ']],
  ['a name that is too long', ['x'.repeat(253), 'ü'.repeat(127)]],
  ['what is not a string', [undefined, ['a']] as never[]],
])('refuses %s', (_, names) => {
  for (const name of names) expect(() => pathForName(name, '.js'), String(name)).toThrow(InvalidScriptNameError);
});

it('only ever gives a script of that name, directly in the library', () => {
  const unit = fc.constantFrom('a', '.', '/', '_', '~', 'd', 'spec', 'test', 'js', 'ts', 'node_modules', ' ', 'é');
  fc.assert(
    fc.property(fc.string({ unit, maxLength: 5 }), fc.constantFrom('.js', '.ts'), (name, extension) => {
      let path: string;
      try {
        path = pathForName(name, extension);
      } catch (error) {
        return error instanceof InvalidScriptNameError;
      }
      return isScriptPath(path) && nameFromPath(path) === name && !path.includes('/');
    }),
    { numRuns: 5000 },
  );
});
