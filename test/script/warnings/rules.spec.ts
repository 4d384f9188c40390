import { expect, test } from 'vitest';
import { offlineLoader } from '../../../lib/cli/check/offline-loader.js';

async function warningsOf(text, file = 'a.js') {
  const loader = offlineLoader('production');
  const source = { root: '/none', file: `/none/${file}`, text, defaultName: 'a' };
  const { script, problems } = await loader.load(source, loader.newBatch());
  expect(problems).toEqual([]);
  return script!.warnings.map(({ code, line, column }) => `${code} ${line}:${column}`);
}

const INJECTS = '/** @Inject DataSource ds\n * @Inject EventEmitter2 events */\n';

test.each([
  ['ASYNC_FOR_EACH 1:5', '[1].forEach(async (n) => n);'],
  ['ASYNC_FOR_EACH 2:6', 'async function send() {}\n[1]?.forEach(send);'],
  ['ASYNC_FOR_EACH 2:12', 'const rows = await db.find();\nawait rows.forEach(async (n) => n);'],
  ['ASYNC_FOR_EACH 1:40', 'await Object.keys(db).filter((n) => n).forEach(async (n) => n);'],
  ['PROCESS_EXIT 2:1', "import { exit } from 'node:process';\nexit(1);"],
  ['PROCESS_EXIT 2:1', "import { exit as quit } from 'process';\nquit(1);"],
  ['PROCESS_EXIT 2:1', "import * as host from 'node:process';\nhost.exit(1);"],
  ['THEN_AWAITED 2:5', 'for (const p of []) {\n  p.then(() => {}).catch(() => {});\n}'],
  ['THEN_AWAITED 2:3', 'const p = work();\np.catch(() => {});\nreturn Promise.race([p]);'],
  ['THEN_AWAITED 2:3', 'const p = work();\np.finally(() => {});\nawait p;'],
  ['COMMONJS 1:12', "const fs = require('node:fs');"],
  ['COMMONJS 1:12', 'return [1, __dirname];'],
  ['COMMONJS 1:1', 'module.exports = () => 1;'],
  ['COMMONJS 1:1', 'exports.run = () => 1;'],
  ['COMMONJS 2:1', "function load(require) { require('a'); }\nrequire('b');"],
  ['MAIN_NOT_CALLED 1:16', 'async function main() {}'],
  ['MAIN_NOT_CALLED 1:7', 'const main = (n) => n && main(n - 1);\n({ main: 1 }).main'],
  ['PROCESS_EXIT 1:8', 'if (1) process.exit(1);'],
  ['PROCESS_EXIT 2:1', "import process from 'node:process';\nprocess.exit();"],
  ['CLOSES_INJECTED 3:10', `${INJECTS}await ds.destroy();`],
  ['CLOSES_INJECTED 3:18', `${INJECTS}ds.driver.master.end();`],
  ['FINALLY_IN_LOOP 2:5', 'for (const p of []) {\n  p.finally(() => {}).catch(() => {});\n}'],
  ['FINALLY_IN_LOOP 1:36', 'async function f(p) { while (p) p. finally(f); }'],
  ['LISTENER_LEFT 3:8', `${INJECTS}events.on('a', () => {});`],
  ['LISTENER_LEFT 2:9', "function hear() {}\nprocess.on('warning', hear);"],
  ['LISTENER_LEFT 3:8', `${INJECTS}events.on('a', () => ds.find({ take: 1 })); // never switched off`],
  ['PARAM_UNCHECKED 1:16', '/** @Param int days */'],
  ['PARAM_UNCHECKED 1:21', '/** @Param String[] names */'],
  ['CRON_EITHER_DAY 1:5', '/** @Schedule("0 9 1-7 * MON") */'],
  ['CRON_EITHER_DAY 2:4', '/** @Schedule("@daily")\n * @Schedule(dayOfMonth = "13", dayOfWeek = "Fri") */'],
  ['PROCESS_EXIT 2:1', 'process.exit(); // fluid-script-ignore\nprocess.exit();'],
  ['PROCESS_EXIT 3:1', '// fluid-script-ignore\n\nprocess.exit();'],
])('%s for %j', async (expected, text) => {
  expect(await warningsOf(text)).toEqual([expected]);
});

test.each([
  '[1].forEach((n) => n); await Promise.all([1].map(async (n) => n));',
  "import { createRequire } from 'node:module';\nconst require = createRequire(import.meta.url);\nrequire('a');",
  "import require from 'loader';\nrequire('a');",
  "/** @Param any module */ module.exports; ({ require() {} }).require('a');",
  "if (typeof module === 'object') module.exports = 1;",
  "// require('a'), process.exit(1)\n'__dirname'",
  "import { Readable } from 'node:stream';\nawait Readable.from([1]).map((n) => n).forEach(async (n) => n);",
  'const found = db.find();\nreturn found.forEach(async (n) => n);',
  'const each = (cursor) => cursor.forEach(async (n) => n);',
  "import { pid } from 'node:process';\nconst exit = () => pid;\nexit();",
  'const p = work();\nvoid p.catch(() => {});\nawait p.then(() => {});\np.then(() => {});\n1',
  'function f(p) { p.catch(() => {}); return p }',
  'async function main() {}\nmain();',
  'function main() {}\nsetTimeout(main, 1);',
  "const main = 'branch';",
  'const process = { exit() {} };\nprocess.exit();',
  `${INJECTS}ds.destroy({ id: 1 }); ds.createQueryRunner().close(); ((ds) => ds.destroy())(1);`,
  'for (const p of []) { void p.finally(() => {}); await p.finally(() => {}); [p].map(() => { p.finally(p); }); }',
  'function f(p) { for (;;) p.finally(f); }\nf().finally(f);',
  `${INJECTS}const hear = () => {};\nevents.on('a', hear);\n$RUN.onUnload(() => events.off('a', hear));`,
  `${INJECTS}events.once('a', () => {}); events.subscribe('ann'); ds.stream().on('data', () => {});`,
  `/** @Inject("REQUEST") any request */ request.on('close', () => {});`,
  "process.on('SIGTERM', () => {});",
  '/** @Param integer days\n * @Param Order order */',
  '/** @Schedule("0 9 1 * *")\n * @Schedule("0 9 ? * MON")\n * @Schedule("0 9 1-31 * MON") */',
  'process.exit(); // fluid-script-ignore: it is meant',
  '  // fluid-script-ignore\nprocess.exit();',
  '/**\n * @Param int a // fluid-script-ignore\n * // fluid-script-ignore\n * @Param int b\n * fluid-script-ignore\n * @Param int c\n */',
  '/** @Param int a */ // fluid-script-ignore',
])('none for %j', async (text) => {
  expect(await warningsOf(text)).toEqual([]);
});

test('places are those of the source when an enum has the code written anew', async () => {
  const text = 'enum Kind { A, B, C }\n\n\n  process.exit(Kind.A as number);\nprocess.exit(); // fluid-script-ignore';
  expect(await warningsOf(text, 'a.ts')).toEqual(['PROCESS_EXIT 4:3']);
});

test('a file has a bounded number', async () => {
  expect(await warningsOf('process.exit();\n'.repeat(500))).toHaveLength(20);
});
