// A folder of lib/ imports only from those before it. `cli/` is a branch of its own, which the module never loads.
const CORE = ['common', 'database', 'script', 'execution', 'store', 'library', 'runs', 'options', 'http'];
/** Stands for the files of lib/ itself. */
const ROOT = '*.js';
const ALLOWED = {
  ...Object.fromEntries(CORE.map((folder, index) => [folder, CORE.slice(0, index + 1)])),
  cli: [...CORE, 'cli'],
  testing: [...CORE, ROOT, 'testing'],
};
const DEPTHS = [1, 2, 3, 4];

const NO_ORM = { group: ['typeorm', '**/adapters/**'], message: 'Go through DatabaseAdapter.' };
/** The adapters stand three folders deep. */
const knowsNoOrm = (folder, depth) => folder === 'execution' || (folder === 'database' && depth < 3);

const repeated = (part, depth) => Array(depth).fill(part).join('/');

function restrict(files, ...patterns) {
  return { files: [files], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

/** `up` leads from `files` back to lib/. */
function allowOnly(allowed, files, up, ...more) {
  const exceptions = allowed.map((folder) => `!${up}/${folder === ROOT ? ROOT : `${folder}/**`}`);
  const group = ['nestjs-fluid-script', `${up}/**`, ...exceptions];
  return restrict(files, { group, message: `This file may import from: ${allowed.join(', ')}.` }, ...more);
}

export default {
  plugins: ['typescript', 'unicorn', 'oxc', 'import'],
  categories: { correctness: 'error' },
  rules: {
    'no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
    eqeqeq: ['error', 'smart'],
    'import/no-cycle': ['error', { ignoreTypes: false }],
    'no-var': 'error',
    'prefer-const': 'error',
  },
  overrides: [
    restrict('lib/*/**', { group: ['../**'], message: 'Give this folder its place and depth in oxlint.config.mjs.' }),
    allowOnly([...CORE, ROOT, 'cli/check/app'], 'lib/*', '.'),
    ...Object.entries(ALLOWED).flatMap(([folder, allowed]) =>
      DEPTHS.map((depth) =>
        allowOnly(
          allowed,
          `lib/${folder}/${repeated('*', depth)}`,
          repeated('..', depth),
          ...(knowsNoOrm(folder, depth) ? [NO_ORM] : []),
        ),
      ),
    ),
    // The browser's code shares only types and these few files, which need nothing of Node, with the server's.
    ...[1, 2].map((depth) =>
      restrict(`lib/http/console/ui/${repeated('*', depth)}`, {
        group: [
          `${repeated('..', depth)}/**`,
          '!**/common/{attempt,dry-run-words}.js',
          '!**/common/results/shapes.js',
          '!**/store/run-status.js',
          '!**/params/{convert,formats,rounding}.js',
        ],
        allowTypeImports: true,
      }),
    ),
    {
      files: ['lib/**', 'sample-app/src/**'],
      rules: { 'typescript/explicit-function-return-type': ['error', { allowExpressions: true }] },
    },
    // A script's last expression is its result.
    { files: ['**/fluid-scripts/**', 'sample-app/examples/**'], rules: { 'no-unused-expressions': 'off' } },
  ],
};
