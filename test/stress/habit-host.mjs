// An app that runs one habit and prints what became of it. Its argument is the habit's name.
import { EventEmitter } from 'node:events';
import { createServer, Socket } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { getHeapStatistics } from 'node:v8';
import { EventEmitter2, EventEmitterModule } from '@nestjs/event-emitter';
import Database from 'better-sqlite3';
import { tempFolder, withApp } from '../bench/measure.mjs';
import { HABITS } from './habit-cases.mjs';

const { source, files, runs = 1, lingers = 100, limits, beside } = HABITS[process.argv[2]];
const capBytes = Number(/=(\d+)/.exec(process.execArgv.join(' '))[1]) * 2 ** 20;
const rowsOf = (count) => Array.from({ length: count }, (_, id) => ({ id, name: `row ${id}`, tags: [id] }));
const savedExit = process.exit;
const cache = [];

/** A port on which this process has just stopped listening. */
const server = createServer();
await new Promise((done) => server.listen(0, '127.0.0.1', done));
const closedPort = server.address().port;
await new Promise((done) => server.close(done));

const service = {
  folder: tempFolder({ 'in.csv': 'a,b\n1,2\n' }),
  closedPort,
  bus: new EventEmitter().on('quit', () => process.exit(7)),
  socket: () => (service.lazySocket ??= new Socket()),
  failing() {
    const emitter = new EventEmitter();
    setTimeout(() => emitter.emit('error', new Error('dropped')), 20);
    return emitter;
  },
  connect: async () => service.failing(),
  /** Greets a client as PostgreSQL does, with "authenticated" and "ready", and then hangs up. */
  async droppingPort() {
    const greeting = Buffer.from('520000000800000000' + '5a0000000549', 'hex');
    const dropping = createServer((socket) => socket.once('data', () => socket.end(greeting))).unref();
    await new Promise((done) => dropping.listen(0, '127.0.0.1', done));
    return dropping.address().port;
  },
  exit: (code) => process.exit(code),
  exitSaved: (code) => savedExit(code),
  exitLater: (code) => void setTimeout(() => process.exit(code), 5),
  async exitAfterWork(code) {
    await sleep(5);
    process.exit(code);
  },
  next: () => new Promise(setImmediate).then(() => rowsOf(200)),
  page: (count = 2000) => sleep(0).then(() => rowsOf(count)),
  /** Fills the heap to that share with the app's own data: at once, or over many turns. */
  async fill(share, isGradual) {
    globalThis.gc();
    for (let left = share * capBytes - getHeapStatistics().used_heap_size; left > 0; left -= 2 ** 18) {
      cache.push(Array.from({ length: 2 ** 15 }).fill(0));
      if (isGradual) await sleep(5);
    }
    service.isFull = true;
  },
};

const snapshot = () =>
  JSON.stringify([process.cwd(), process.umask(), process.exitCode, process.eventNames().map(String).sort()]);
const database = join(tempFolder(), 'store.sqlite');
const settings = {
  files: {
    ...files,
    'habit.js': `/** @History(ALL) @Inject("SERVICE") Service service @Inject("BUS") Bus events */\n${source}`,
  },
  options: { timeout: '90s', limits, store: { type: 'better-sqlite3', database } },
  imports: [EventEmitterModule.forRoot()],
  providers: [
    { provide: 'SERVICE', useValue: service },
    { provide: 'BUS', useExisting: EventEmitter2 },
  ],
  logger: false,
};
const outcomes = [];
await withApp(settings, async ({ app, scripts }) => {
  if (scripts.problems().length > 0) throw new Error(scripts.problems()[0].message);
  app.get(EventEmitter2).on('quit', () => sleep(1).then(async () => process.exit(7)));
  const before = snapshot();
  beside?.(service);
  for (let count = 0; count < runs; count++) {
    const outcome = await scripts.run('habit').then(
      (value) => `gives ${JSON.stringify(value)}`,
      (error) => `fails ${error?.code} ${error?.message} line ${/habit\.js:(\d+)/.exec(error?.stack)?.[1]}`,
    );
    outcomes.push(outcome);
  }
  await sleep(lingers);
  if (snapshot() !== before || (await scripts.evaluate('1 + 1')) !== 2) outcomes.push(`changed the app: ${snapshot()}`);
});

const store = new Database(database);
const table = store
  .prepare("SELECT name FROM sqlite_master WHERE type = 'table' AND name LIKE '%warnings'")
  .pluck()
  .get();
for (const entry of store.prepare(`SELECT entry FROM ${table}`).pluck().all())
  outcomes.push(`warns ${JSON.parse(entry).code}`);
console.log(outcomes.join('; '));
