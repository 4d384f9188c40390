// Each stated limit: `attempt` gets a size, and gives true when that was accepted whole, or else what was said.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder, withApp } from '../bench/measure.mjs';

const MIB = 2 ** 20;
const x = (count) => 'x'.repeat(count);
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const refusal = (work) =>
  work.then(
    () => true,
    ({ message }) => message,
  );
const answer = ({ status, body }) => status < 300 || `${status} ${body.message ?? body.error.message}`;

export const FILES = {
  'echo.js': '/** @Param any value? */ 1',
  'csv.js': '/** @Param Csv rows */ rows.length',
  'secret.js': '/** @Param(secret = true) string key @Param number n */ $LOG.info("!" + key.repeat(n))',
  'deep.js': '/** @Param number n */ n > 1 ? $SCRIPTS.run("deep", { n: n - 1 }) : 0',
  'single.js': '/** @Singleton */ await null',
  'wait.js': '/** @Param number ms */ await new Promise((done) => setTimeout(done, ms))',
  'gauge.js':
    '/** @Metric(name = "gauge") @Inject("KNOBS") Knobs knobs */ Array.from({ length: knobs.rows }, (_, n) => ({ n, value: 1 }))',
};
export const knobs = { rows: 0 };

export function casesFor({ scripts, userLibrary, call, send }) {
  const evaluate = (source) => refusal(scripts.evaluate(source));
  const header = (text) => evaluate(`/** ${text} */ 1`);
  const post = async (path, body) => answer(await call('POST', path, body));
  const csv = (rows) => post('scripts/csv/runs', { params: { rows } });
  const unknownParams = (n) => post('scripts/echo/runs', { params: Object.fromEntries(times(n, (i) => [i, 1])) });
  const recorded = async (source) => (await call('POST', 'eval', { source })).body;
  const whole = async (source) => !(await recorded(source)).resultCut || 'cut';
  const firstRefusal = async (works) => (await Promise.all(works)).find((outcome) => outcome !== true) ?? true;
  const descriptor = (text) =>
    refusal(
      withApp({ logger: false, options: { descriptor: join(tempFolder({ 'd.yaml': text }), 'd.yaml') } }, () => {}),
    );

  async function onDisk(size) {
    writeFileSync(join(userLibrary, 'large.js'), `//${x(size - 2)}`);
    await scripts.reload();
    return scripts.problems()[0]?.message ?? true;
  }
  async function logged(source, isWhole) {
    const { logs } = await recorded(source);
    return isWhole(logs) || logs.at(-1).message.slice(-80);
  }
  async function secretLog(lines, n) {
    const key = `${times(lines, (i) => `the same beginning ${i}`).join('\n')}\n`;
    const [{ message }] = (await call('POST', 'scripts/secret/runs', { params: { key, n } })).body.logs;
    return message.includes('!') || message;
  }
  async function checked(size) {
    const { body } = await call('POST', 'language/check', { source: `//${x(size - 2)}` });
    return body.diagnostics.length === 0 || body.diagnostics[0].severity;
  }
  async function streams(count) {
    const { id } = (await call('POST', 'scripts/wait/runs', { params: { ms: 60_000 }, wait: false })).body;
    const responses = await Promise.all(times(count, () => send('GET', `runs/${id}/events`)));
    await call('POST', `runs/${id}/cancel`, {});
    await Promise.all(responses.map((response) => response.text()));
    return responses.every(({ ok }) => ok) || String(responses.find(({ ok }) => !ok).status);
  }
  async function series(rows) {
    knobs.rows = rows;
    await scripts.disable('gauge').then(() => scripts.enable('gauge'));
    return (await call('GET', 'metrics')).body.includes(`gauge{n="${rows - 1}"}`) || 'left out';
  }

  // [name, just below, far above, attempt, what a refusal says]
  return [
    ['source, from code', MIB, 50 * MIB, (n) => evaluate(`//${x(n - 2)}`), /sourceBytes/],
    ['source, on disk', MIB, 50 * MIB, onDisk, /sourceBytes/],
    ['source, over HTTP', MIB, 20 * MIB, (n) => post('eval', { source: `//${x(n - 2)}` }), /^413/],
    ['call statements', 20_000, MIB / 8, (n) => evaluate('Date();\n'.repeat(n)), /20000 call/],
    ['variables', 2000, 50_000, (n) => evaluate(times(n, (i) => `let v${i};Date();`).join('')), /2000 variables/],
    ['loops', 2000, 50_000, (n) => evaluate('while(!Date());'.repeat(n)), /2000 variables and loops/],
    ['chain in code', 900, 500_000, (n) => evaluate(`1${'+1'.repeat(n)}`), /too deeply/],
    ['nesting of code', 160, 500_000, (n) => evaluate(`${'['.repeat(n)}${']'.repeat(n)}`), /too deeply/],
    ['nesting of types', 8, 100, (n) => evaluate(`${'<T>('.repeat(n)}1${')'.repeat(n)}`), /too deeply/],
    ['yields', 20_000, MIB / 8, (n) => evaluate(`function* f() {${'yield;'.repeat(n)}}`), /20000 call/],
    [
      'nesting of namespaces',
      20,
      2000,
      (n) => evaluate(`${'namespace a {\n'.repeat(n)}${'}'.repeat(n)}`),
      /too deeply/,
    ],
    ['unknown parameters', 0, 90_000, unknownParams, /^400.* more of the names/],
    ['lines of a secret', 10, 20_000, (n) => secretLog(n, 1), /^\*\*\*$/],
    ['repeats of a secret', 10, 20_000, (n) => secretLog(50, n), /^\*\*\*$/],
    ['language check', 100_000, MIB / 2, checked, /info/],
    ['parameters', MIB - 20, 20 * MIB, (n) => post('scripts/echo/runs', { params: { value: x(n) } }), /^413/],
    ['parameters of start', MIB - 20, 50 * MIB, (n) => refusal(scripts.start('echo', { value: x(n) })), /paramsBytes/],
    ['CSV rows', 60_000, 250_000, (n) => csv(`a,b\n${'1,\n'.repeat(n)}`), /^413/],
    ['CSV empty lines', 500_000, 5e6, (n) => csv(`a,b;\t|\n1,2${'\n'.repeat(n)}`), /^413/],
    ['CSV header of empty cells', 40_000, 5e6, (n) => csv(`a,b${','.repeat(n)}\n${'1,2\n'.repeat(n)}`), /^413/],
    ['CSV title lines', 10, 100_000, (n) => csv(`${'A title\n'.repeat(n)}\na,b\n1,2`), /^400/],
    ['CSV column names', 10, 100_000, (n) => csv(`${x(100_000)},b\n${'1,2\n'.repeat(n)}`), /^4(00|13)/],
    ['CSV columns', 3, 50_000, (n) => csv(`${times(20_000, (i) => `c${i}`)}\n${'1,2\n'.repeat(n)}`), /^4(00|13)/],
    [
      'nesting of a body',
      97,
      400_000,
      (n) => post('scripts/echo/runs', `{"params":{"value":${'['.repeat(n)}${']'.repeat(n)}}}`),
      /^400/,
    ],
    ['result', 2 * MIB - 100, 100 * MIB, (n) => whole(`'x'.repeat(${n})`), /cut/],
    ['result rows', 10_000, 1e9, (n) => whole(`const rows = []; rows.length = ${n}; rows`), /cut/],
    ['result levels', 31, 1e6, (n) => whole(`let a = 1; for (let i = 0; i < ${n}; i++) a = [a]; a`), /cut/],
    [
      'log lines',
      1000,
      1e6,
      (n) => logged(`for (let i = 0; i < ${n}; i++) $LOG.info('x')`, (logs) => logs.length === n),
      /logLines/,
    ],
    [
      'log line',
      10_000,
      50 * MIB,
      (n) => logged(`$LOG.info('x'.repeat(${n}))`, ([line]) => line.message.length === n),
      /cut/,
    ],
    ['call depth', 32, 1e9, (n) => refusal(scripts.run('deep', { n })), /callDepth/],
    [
      'blocking',
      800,
      1e9,
      (n) => evaluate(`(() => { for (const end = Date.now() + ${n}; Date.now() < end; ); })()`),
      /blockingMs/,
    ],
    ['time limit', 100, 1e9, (ms) => refusal(scripts.run('wait', { ms }, { timeout: 300 })), /timed out/],
    ['@Singleton line', 101, 10_000, (n) => firstRefusal(times(n, () => refusal(scripts.run('single')))), /Singleton/],
    ['open streams', 100, 500, streams, /429/],
    ['metric rows', 1000, 500_000, series, /left out/],
    ['reason', 1000, MIB / 2, (n) => post('scripts/echo/runs', { reason: x(n) }), /^400.*reason/],
    ['wait', 300_000, 1e15, (wait) => post('scripts/echo/runs', { wait }), /^400.*wait/],
    ['page', 200, 1e15, async (n) => answer(await call('GET', `runs?limit=${n}`)), /^400.*limit/],
    [
      'problems of a file',
      0,
      45_000,
      (n) => header(`@Startup ${times(n, (i) => `@Param any p${i}\n`).join('')}`),
      /cannot supply/,
    ],
    ['name', 128, MIB / 2, (n) => header(`@Name("${x(n)}")`), /128/],
    ['pattern', 1000, MIB / 2, (n) => header(`@Param(pattern = "${x(n)}") string a?`), /1,?000/],
    ['nesting in a header', 15, 200_000, (n) => header(`@Param any a = ${'['.repeat(n)}${']'.repeat(n)}`), /16/],
    ['@Timeout', 596, 1e12, (n) => header(`@Timeout("${n}h")`), /596/],
    ['concurrency', 1000, 1e12, (n) => header(`@MessageDriven("a", concurrency = ${n})`), /1000/],
    ['batch size', 100_000, 1e12, (n) => evaluate(`$RUN.each([1], () => {}, { batchSize: ${n} })`), /batchSize/],
    ['descriptor', 256 * 1024 - 4, 50 * MIB, (n) => descriptor(`{}\n#${x(n)}`), /at most/],
    [
      'descriptor levels',
      60,
      100_000,
      (n) => descriptor(`resources: { a: { value: ${'['.repeat(n)}${']'.repeat(n)} } }`),
      /deep/,
    ],
    [
      'descriptor aliases',
      1000,
      50_000,
      (n) => descriptor(`resources: { a: { value: [&a 1${', *a'.repeat(n)}] } }`),
      /alias/,
    ],
    [
      'runs in flight',
      100,
      10_000,
      (n) => firstRefusal(times(n, () => refusal(scripts.start('wait', { ms: 100 })))),
      /runsInFlight/,
    ],
  ];
}
