import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import oniguruma from 'vscode-oniguruma';
import textmate from 'vscode-textmate';
import { tempFolder } from '../support/app.js';

const root = join(import.meta.dirname, '../..');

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

test('the grammar colours a header, which a cron step does not end', async () => {
  await oniguruma.loadWASM(readFileSync(join(root, 'node_modules/vscode-oniguruma/release/onig.wasm')).buffer);
  const own = JSON.parse(readFileSync(join(root, 'editors/vscode/grammar.json'), 'utf8'));
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async (scope) => (scope === own.scopeName ? own : null),
  });
  const grammar = (await registry.loadGrammar(own.scopeName))!;
  const lines = [
    '/** @Singleton',
    ' * Prose about @Inject',
    ' * @Schedule("*/5 * * * *",',
    ' *   zone = "UTC")',
    ' * @Inject Carts carts */ code',
  ];
  let state = textmate.INITIAL;
  const scopes = lines.flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return tokens.map(
      (token) => `${token.scopes.at(-1)!.split('.')[0]} ${line.slice(token.startIndex, token.endIndex).trim()}`,
    );
  });
  expect(scopes.filter((scope) => !scope.startsWith('comment'))).toEqual([
    'keyword @Singleton',
    'keyword @Schedule',
    'string "*/5 * * * *"',
    'variable zone',
    'string "UTC"',
    'keyword @Inject',
    'entity Carts',
    'variable carts',
    'source code',
  ]);
});
