// A folder of lib/ imports only from those before it. Two branches stand on the core, and neither imports the other.
const CORE =
  'problems results params header compiler library schedule persistence injection descriptor runtime loading store runs editing approval tasks metrics triggers cluster options language console http check'.split(
    ' ',
  );
/** Stands for the files of lib/ itself. */
const ROOT = '.';
const MODULE = [...CORE, ROOT, 'testing'];
const TOOLS = [...CORE, 'cli', 'schematics'];
const FOLDERS = [...new Set([...MODULE, ...TOOLS])].filter((layer) => layer !== ROOT);

/** Where a file may stand in its folder, and the way from there back to lib/. */
const DEPTHS = [
  ['*', '..'],
  ['*/*', '../..'],
];

function restrict(files, pattern) {
  return { files: [files], rules: { 'no-restricted-imports': ['error', { patterns: [pattern] }] } };
}

/** Lets `files` import from `layer` and those before it. `up` leads from them back to lib/. */
function allowUpTo(layer, files, up) {
  const branch = MODULE.includes(layer) ? MODULE : TOOLS;
  const allowed = branch.slice(0, branch.indexOf(layer) + 1);
  const exceptions = allowed.map((folder) => (folder === ROOT ? `!${up}/*.js` : `!${up}/${folder}/**`));
  const group = ['nestjs-fluid-script', `${up}/**`, ...exceptions];
  return restrict(files, { group, message: `This file may import from: ${allowed.join(', ')}.` });
}

export default {
  plugins: ['typescript', 'unicorn', 'oxc', 'import'],
  categories: { correctness: 'error' },
  rules: {
    'no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
    eqeqeq: ['error', 'smart'],
    'import/no-cycle': 'error',
    'no-var': 'error',
    'prefer-const': 'error',
  },
  overrides: [
    restrict('lib/*/**', { group: ['../**'], message: 'Give this folder its layer and depth in oxlint.config.mjs.' }),
    allowUpTo(ROOT, 'lib/*', '.'),
    ...FOLDERS.flatMap((layer) => DEPTHS.map(([files, up]) => allowUpTo(layer, `lib/${layer}/${files}`, up))),
    // The browser's code shares only types with the server's.
    ...DEPTHS.map(([files, up]) =>
      restrict(`lib/console/ui/${files}`, { group: [`${up}/**`], allowTypeImports: true }),
    ),
    {
      files: ['lib/**', 'sample-app/src/**'],
      rules: { 'typescript/explicit-function-return-type': ['error', { allowExpressions: true }] },
    },
    // A script's last expression is its result.
    { files: ['**/fluid-scripts/**', 'sample-app/examples/**'], rules: { 'no-unused-expressions': 'off' } },
  ],
};
