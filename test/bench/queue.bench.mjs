import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { Queue, Worker } from 'bullmq';
import { compare, withApp } from './measure.mjs';

const TARGET = 0.85;
const CONCURRENCY = 8;

if (spawnSync('redis-server', ['--version']).error) {
  console.log('@MessageDriven is not measured: redis-server is not installed.');
  process.exit();
}
const probe = createServer().listen(0, '127.0.0.1');
await once(probe, 'listening');
const connection = { host: '127.0.0.1', port: probe.address().port };
await once(probe.close(), 'close');
const redis = spawn('redis-server', ['--port', connection.port, '--bind', connection.host, '--save', '']);
process.on('exit', () => redis.kill());
await new Promise((resolve) =>
  redis.stdout.on('data', (text) => String(text).includes('Ready to accept') && resolve()),
);

const tally = {
  left: 0,
  count() {
    if (--this.left === 0) this.done();
  },
};
const files = {
  'consume.js': `/** @MessageDriven("scripted", concurrency = ${CONCURRENCY}) any order @Inject("TALLY") Tally tally */
    tally.count(); order.price * order.quantity`,
};
const options = {
  store: { type: 'better-sqlite3', database: ':memory:' },
  cluster: { name: 'bench', redis: connection },
};

await withApp({ files, options, providers: [{ provide: 'TALLY', useValue: tally }] }, async () => {
  const handle = async ({ data }) => (tally.count(), data.price * data.quantity);
  const worker = new Worker('bare', handle, {
    connection,
    concurrency: CONCURRENCY,
    removeOnComplete: { count: 1000 },
  });
  const [bare, scripted] = ['bare', 'scripted'].map((name) => new Queue(name, { connection }));
  const through = (queue) => async (count) => {
    const finished = new Promise((done) => Object.assign(tally, { left: count, done }));
    await queue.addBulk(Array.from({ length: count }, () => ({ name: 'order', data: { price: 3, quantity: 2 } })));
    await finished;
  };
  const times = await compare({ bare: through(bare), scripted: through(scripted) }, { operations: 500, rounds: 15 });
  const ratio = times.bare / times.scripted;
  const rates = `${Math.round(1e9 / times.scripted)} / ${Math.round(1e9 / times.bare)} a second`;
  console.log(
    `${'@MessageDriven on Redis'.padEnd(52)} ${ratio.toFixed(2)}×  (${rates}; target ${TARGET}× or more: ${ratio >= TARGET ? 'met' : 'MISSED'})`,
  );
  await Promise.all([worker, bare, scripted].map((part) => part.close()));
});
redis.kill();
