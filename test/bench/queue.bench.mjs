import { Queue, Worker } from 'bullmq';
import { RECIPES } from '../servers/recipes.mjs';
import { HOST, startServer } from '../servers/server.mjs';
import { compare, reportThroughput, withApp } from './measure.mjs';

const CONCURRENCY = 8;
const redis = await startServer(RECIPES.redis);
const connection = { host: HOST, port: redis.port };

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
  reportThroughput('@MessageDriven on Redis', times.scripted, times.bare, 0.85);
  await Promise.all([worker, bare, scripted].map((part) => part.close()));
});
await redis.stop();
