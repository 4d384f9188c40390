import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import oniguruma from 'vscode-oniguruma';
import textmate from 'vscode-textmate';
import { tempFolder } from '../../support/app.js';

const root = join(import.meta.dirname, '../../..');

test('one command packs the extension with all that its manifest names', () => {
  const vsix = join(tempFolder(), 'out.vsix');
  execFileSync(process.execPath, [join(root, 'tools/pack-vscode.mjs'), vsix], { stdio: 'pipe' });
  const names = new Set(readFileSync(vsix, 'latin1').match(/(?<=extension\/)[\w-]+\.(json|js|txt)/g));
  const files = [
    'LICENSE.txt',
    'NOTICES.txt',
    'extension.js',
    'grammar.json',
    'language-configuration.json',
    'package.json',
  ];
  expect([...names].sort()).toEqual(files);
});

describe('the grammar', () => {
  let grammar: textmate.IGrammar;

  beforeAll(async () => {
    await oniguruma.loadWASM(readFileSync(join(root, 'node_modules/vscode-oniguruma/release/onig.wasm')).buffer);
    const own = JSON.parse(readFileSync(join(root, 'editors/vscode/grammar.json'), 'utf8'));
    const registry = new textmate.Registry({
      onigLib: Promise.resolve(oniguruma),
      loadGrammar: async (scope) => (scope === own.scopeName ? own : null),
    });
    grammar = (await registry.loadGrammar(own.scopeName))!;
  });

  /** The tokens that are not coloured as comments, each behind its kind. */
  function coloured(source) {
    let state = textmate.INITIAL;
    const tokens = source.split('\n').flatMap((line) => {
      const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
      state = ruleStack;
      return tokens.map(
        (token) => `${token.scopes.at(-1)!.split('.')[0]} ${line.slice(token.startIndex, token.endIndex).trim()}`,
      );
    });
    return tokens.filter((token) => !token.startsWith('comment')).join(', ');
  }

  test.each([
    ['a cron step', '@Schedule("*/5 * * * *")', 'keyword @Schedule, string "*/5 * * * *"'],
    ['an escaped cron step', "@Schedule('*\\/5 * * * *')", "keyword @Schedule, string '*\\/5 * * * *'"],
    ['curly quotes', '@Schedule(“*/5 * * * *”)', 'keyword @Schedule, string “*/5 * * * *”'],
    ['prose and JSDoc', "It's about @Inject\n * @author Someone\n * // @Disabled\n@Singleton", 'keyword @Singleton'],
    ['a declaration', '@Inject Carts carts', 'keyword @Inject, entity Carts, variable carts'],
    ['notes', '@Singleton // One at a time\n * @Disabled - For now', 'keyword @Singleton, keyword @Disabled'],
    ['a default', '@Param number n = -1', 'keyword @Param, entity number, variable n, constant -1'],
    ['an import', '@import typeorm.In', 'keyword @import, variable typeorm, entity In'],
    ['an unclosed call', '@Name("a"', 'keyword @Name, string "a"'],
    [
      'nested arguments over lines',
      '@Resources({@Resource(),\n *   "*/"})',
      'keyword @Resources, keyword @Resource, string "*/"',
    ],
  ])('colours %s, and ends the header where it ends', (_, header, expected) => {
    expect(coloured(`/** ${header} */ code`)).toBe(`${expected}, source code`);
    expect(coloured(`/**\n * ${header}\n */\ncode`)).toBe(`${expected}, source code`);
  });
});
