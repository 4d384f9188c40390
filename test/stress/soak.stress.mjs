// Requests, edits, events, ticks, cancels and failing scripts at once, on PostgreSQL, with a look at what is left.
import assert from 'node:assert/strict';
import { createHook } from 'node:async_hooks';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { EventEmitter2, EventEmitterModule } from '@nestjs/event-emitter';
import { TypeOrmModule } from '@nestjs/typeorm';
import pg from 'pg';
import { liveHeap, mebibytes, report } from '../bench/measure.mjs';
import { RECIPES } from '../servers/recipes.mjs';
import { HOST, startServer } from '../servers/server.mjs';
import { serve } from './served-app.mjs';

const SECONDS = Number(process.env.STRESS_SECONDS ?? 600);
const PHASES = 10;
const WRITES = '@Transactional @Resource DataSource ds';
const insert = (kind) => `ds.query("INSERT INTO note VALUES ('${kind}')");`;
const files = {
  'write.js': `/** ${WRITES} */ $LOG.info('writing'); ${insert('kept')}`,
  'fail.js': `/** ${WRITES} */ ${insert('undone')} throw new Error('no stock');`,
  'open.js': `/** @Resource UserTransaction tx @Resource DataSource ds */ tx.begin(); ${insert('undone')}`,
  'hang.js': `/** ${WRITES} */ ${insert('undone')} setInterval(() => $LOG.info('waiting'), 20); await new Promise(() => {});`,
  'spin.js': '/** @Timeout("30ms") */ while (true) {}',
  'stray.js':
    'void Promise.reject(new Error("stray")); setTimeout(() => { throw new Error("late"); }, 1); await new Promise(() => {});',
  'task.js': '$RUN.each([1, 2, 3, 4], () => {}, { batchSize: 1, throttle: 20 })',
  'tick.js': `/** @Schedule("* * * * * *") @Inject("TALLY") Tally tally */ tally.ticks++;`,
  'hear.js': `/** @Observes("soak.*") number n @Inject("TALLY") Tally tally */ tally.heard++; if (n % 50 === 0) throw new Error('deaf');`,
};

// Node lists only the timers that keep the process alive.
const timers = new Set();
createHook({
  init: (id, type) => void (type === 'Timeout' && timers.add(id)),
  destroy: (id) => void timers.delete(id),
}).enable();
const listenersOf = (emitter) => emitter.eventNames().flatMap((name) => emitter.listeners(name)).length;

const server = await startServer(RECIPES.postgres);
const outsider = new pg.Client({ host: HOST, port: server.port, user: 'postgres' });
await outsider.connect();
await outsider.query('CREATE TABLE note (kind text)');
const count = async (from) => Number((await outsider.query(`SELECT COUNT(*) FROM ${from}`)).rows[0].count);
const connections = (state) =>
  count(`pg_stat_activity WHERE backend_type = 'client backend' AND pid <> pg_backend_pid() AND state LIKE '${state}'`);
const before = { listeners: listenersOf(process), emit: process.emit };

const tally = { ticks: 0, heard: 0 };
const database = { type: 'postgres', host: HOST, port: server.port, username: 'postgres' };
const { app, scripts, userLibrary, send, call } = await serve({
  files,
  options: { store: database },
  imports: [TypeOrmModule.forRoot(database), EventEmitterModule.forRoot()],
  providers: [{ provide: 'TALLY', useValue: tally }],
});
const events = app.get(EventEmitter2);
const done = { audited: 0, kept: 0, emitted: 0 };

/** Each of these must leave one audit record. */
async function audited(statuses, ...request) {
  const { status, body } = await call(...request);
  assert.ok([statuses].flat().includes(status), `${request[1]}: ${status} ${JSON.stringify(body)}`);
  if (status !== 409) done.audited++;
  return body;
}
const run = (name, status, body = {}) => audited(status, 'POST', `scripts/${name}/runs`, body);
const edited = (n) =>
  `/** @Schedule("*/${1 + (n % 3)} * * * * *") @Observes("soak.edit") */ import { n } from './_n.js'; n + ${n}`;
writeFileSync(join(userLibrary, '_n.js'), 'export const n = 0;');

const WORK = [
  async () => (await run('write', 200), done.kept++),
  () => run('write', 200, { dryRun: true }),
  (n) => run(['fail', 'open', 'spin', 'stray'][n % 4], 422),
  async (n) => assert.equal((await audited(200, 'POST', 'eval', { source: `${n} + 1` })).result, n + 1),
  async (n) => {
    const { id } = await run('hang', 202, { wait: false });
    const reader = new AbortController();
    const stream = await send('GET', `runs/${id}/events`, undefined, reader.signal);
    if (n % 2) reader.abort();
    assert.equal((await audited(200, 'POST', `runs/${id}/cancel`, {})).status, 'cancelled');
    if (n % 2 === 0) assert.match(await stream.text(), /event: end/);
  },
  async () => assert.equal((await run('task', 200)).result, 4),
  async (n) => {
    await audited([200, 201], 'PUT', 'scripts/edited', { source: edited(n) });
    await audited(200, 'PATCH', 'scripts/edited', { enabled: n % 3 > 0 });
    if (n % 5 === 0) await audited(204, 'DELETE', 'scripts/edited', {});
  },
  async (n) => {
    writeFileSync(join(userLibrary, 'on-disk.js'), n % 4 ? edited(n) : 'broken (');
    await sleep(300);
  },
  async () => {
    for (let burst = 0; burst < 20; burst++)
      await events[burst % 2 ? 'emit' : 'emitAsync']('soak.edit', ++done.emitted);
  },
  async () => {
    await assert.rejects(scripts.run('hang', {}, { signal: AbortSignal.timeout(20) }), { code: 'SCRIPT_CANCELLED' });
    for (const path of ['runs?limit=5', 'metrics', 'status']) assert.equal((await call('GET', path)).status, 200);
  },
];

const samples = [];
let step = 0;
for (let phase = 0; phase < PHASES; phase++) {
  const end = Date.now() + (SECONDS * 1000) / PHASES;
  await Promise.all(
    WORK.map(async (work) => {
      for (; Date.now() < end; await sleep(20)) await work(step++ % 1009);
    }),
  );
  await sleep(1500);
  assert.equal(await connections('idle in transaction%'), 0);
  const heap = await liveHeap();
  samples.push({
    heap,
    timers: timers.size,
    listeners: listenersOf(process) + listenersOf(events),
    connections: await connections('%'),
  });
}
console.table(samples.map((sample) => ({ ...sample, heap: mebibytes(sample.heap) })));

await app.close();
await sleep(500);
assert.equal(await count(`fluid_script_audit WHERE actor_key = 'admin'`), done.audited);
assert.equal(await count('fluid_script_runs WHERE finished_at IS NULL'), 0);
assert.deepEqual([await count('note'), await count(`note WHERE kind = 'kept'`)], [done.kept, done.kept]);
assert.equal(tally.heard, done.emitted);
assert.ok(tally.ticks >= SECONDS, `${tally.ticks} ticks`);
assert.equal(await connections('%'), 0);
assert.deepEqual({ listeners: listenersOf(process), emit: process.emit }, before);
await outsider.end();
await server.stop();
await sleep(100);
assert.deepEqual(
  process.getActiveResourcesInfo().filter((kind) => /Timeout|TCP|FSEvent/.test(kind)),
  [],
);

const [early, late] = [samples[1], samples.at(-1)];
// A pool's idle connections each have a timer, and come and go.
assert.ok(late.timers <= early.timers + 20 && late.listeners === early.listeners);
console.log(
  `${step} steps, ${done.audited} audit records, ${done.emitted} events, ${tally.ticks} ticks: nothing lost or left.`,
);
report('Heap at the end of the soak, to after a fifth of it', late.heap, early.heap, 1.1, { unit: mebibytes });
if (late.heap > early.heap * 1.1) process.exitCode = 1;
