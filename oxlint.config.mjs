// A folder of lib/ imports only from those before it. The root of lib/ comes last, so no folder imports from it.
const LAYERS =
  'problems results params header compiler library schedule persistence injection descriptor runtime loading store runs editing approval tasks metrics triggers cluster options language console http check cli ide schematics'.split(
    ' ',
  );

/** `up` leads from the `files` of the layer back to lib/. */
function restrictImports(layer, files, up) {
  const allowed = LAYERS.slice(0, LAYERS.indexOf(layer) + 1);
  const group = ['nestjs-fluid-script', `${up}/**`, ...allowed.map((folder) => `!${up}/${folder}/**`)];
  const patterns = [{ group, message: `lib/${layer} may import from: ${allowed.join(', ')}.` }];
  return { files: [`lib/${layer}/${files}`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

export default {
  plugins: ['typescript', 'unicorn', 'oxc'],
  categories: { correctness: 'error' },
  rules: {
    'no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
    eqeqeq: ['error', 'smart'],
    'no-var': 'error',
    'prefer-const': 'error',
  },
  overrides: [
    ...LAYERS.flatMap((layer) => [restrictImports(layer, '*', '..'), restrictImports(layer, '*/*', '../..')]),
    // The one way back: the language server uses the command line's client, and this command starts it.
    { files: ['lib/cli/commands/lsp.ts'], rules: { 'no-restricted-imports': 'off' } },
    // The browser's code shares only types with the server's.
    {
      files: ['lib/console/ui/**'],
      rules: { 'no-restricted-imports': ['error', { patterns: [{ group: ['../../../**'], allowTypeImports: true }] }] },
    },
    {
      files: ['lib/**', 'sample-app/src/**'],
      rules: { 'typescript/explicit-function-return-type': ['error', { allowExpressions: true }] },
    },
    // A script's last expression is its result.
    { files: ['**/fluid-scripts/**', 'sample-app/examples/**'], rules: { 'no-unused-expressions': 'off' } },
  ],
};
