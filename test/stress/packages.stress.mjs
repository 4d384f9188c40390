// Runs installed packages as scripts, through the rewriter, and compares them with the same code run plainly.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { withApp } from '../bench/measure.mjs';

const root = new URL('../../', import.meta.url);
const read = (path) => readFileSync(new URL(path, root), 'utf8');
const textsIn = (folder, ending) =>
  readdirSync(new URL(folder, root), { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => read(`${folder}/${name}`));

function outcomeOf(work) {
  try {
    return { value: work() };
  } catch (error) {
    return { thrown: error.name };
  }
}

const VALUES = [
  () => [3, [1, [2]], 1, null],
  () => 'Foo bar-é',
  () => ({ a: { b: 2 }, c: 1 }),
  () => 2,
  () => (x) => !!x,
];
const UNREPEATABLE = /random|shuffle|sample|now|uniqueId|defer|delay|debounce|throttle|mixin|noConflict|runInContext/i;

/** Calls every function of a library with each pair of a few values. */
function everyFunction(library) {
  const names = Object.keys(library).filter((name) => typeof library[name] === 'function' && !UNREPEATABLE.test(name));
  return names.flatMap((name) =>
    VALUES.flatMap((a) => VALUES.map((b) => outcomeOf(() => JSON.stringify(library[name](a(), b()))))),
  );
}

function compileAndCheck(ts) {
  const options = { target: ts.ScriptTarget.ES2017, module: ts.ModuleKind.CommonJS, strict: true, sourceMap: true };
  const emitted = textsIn('lib/execution', '.ts').map(
    (text) => ts.transpileModule(text, { compilerOptions: options }).outputText,
  );
  // With no imports to resolve, these files give the type checker plenty to report.
  const checked = textsIn('lib/script/compiler', '.ts').map((text) => {
    const files = { 'a.ts': text, 'lib.d.ts': read('node_modules/typescript/lib/lib.es5.d.ts') };
    const program = ts.createProgram(
      ['a.ts'],
      { ...options, noResolve: true, skipLibCheck: true, types: [] },
      {
        getSourceFile: (name, version) => files[name] && ts.createSourceFile(name, files[name], version),
        getDefaultLibFileName: () => 'lib.d.ts',
        getCurrentDirectory: () => '',
        getCanonicalFileName: (name) => name,
        useCaseSensitiveFileNames: () => true,
        fileExists: (name) => name in files,
        readFile: (name) => files[name],
      },
    );
    return program
      .getSemanticDiagnostics()
      .map(({ start, messageText }) => [start, ts.flattenDiagnosticMessageText(messageText, '\n')]);
  });
  assert.ok(checked.flat().length > 0);
  return [...emitted, ...checked];
}

const PACKAGES = {
  'typescript/lib/typescript.js': compileAndCheck,
  'lodash/lodash.js': everyFunction,
  'underscore/underscore-umd.js': everyFunction,
  'validator/validator.js': everyFunction,
  'acorn/dist/acorn.js': ({ parse }) =>
    textsIn('dist/modules/execution', '.js').map((text) =>
      JSON.stringify(parse(text, { ecmaVersion: 2025, sourceType: 'module' })),
    ),
  'luxon/build/node/luxon.js': ({ DateTime }) =>
    Array.from({ length: 500 }, (_, day) =>
      DateTime.fromISO('2027-01-01T02:30', { zone: 'America/New_York' }).plus({ day }).toFormat('DDDD ttt kkkk-WW'),
    ),
};

const AsyncFunction = (async () => {}).constructor;
const options = { limits: { sourceBytes: 20e6, blockingMs: 600_000 } };
for (const [file, exercise] of Object.entries(PACKAGES)) {
  const body = `const module = { exports: {} };\n(function (exports) {\n${read(`node_modules/${file}`)}\n})(module.exports);\nreturn [module.exports];`;
  const expected = exercise((await new AsyncFunction(`'use strict';${body}`)())[0]);
  for (const extension of ['js', 'ts']) {
    await withApp({ files: { [`package.${extension}`]: body }, options }, async ({ scripts }) => {
      assert.deepEqual(exercise((await scripts.run('package'))[0]), expected);
    });
  }
  console.log(`${file}: ${expected.length} results are the same, read as JavaScript and as TypeScript`);
}
