// Two processes of one app differ by up to a tenth, so many sets of them take part, and the median set counts.
// The database is PostgreSQL, whose driver runs on any version of Node.
import assert from 'node:assert/strict';
import { Agent, get } from 'node:http';
import { text } from 'node:stream/consumers';
import { RECIPES } from '../servers/recipes.mjs';
import { HOST, startServer } from '../servers/server.mjs';
import { startHost, typicalLibrary } from './hosts.mjs';
import { compare, report, tempFolder } from './measure.mjs';

const TOKEN = 'the-token-of-the-host-benchmark';
const TOUCH = `/** @Transactional @PersistenceContext EntityManager em */ em.query('UPDATE "order" SET id = id');`;
const appLibrary = tempFolder({ ...typicalLibrary(100), 'touch.js': TOUCH });

const agent = new Agent({ keepAlive: true });
const requesting = (url) => async (count) => {
  while (count-- > 0) {
    const response = await new Promise((resolve) => get(url, { agent }, resolve));
    assert.equal(response.statusCode, 200);
    await text(response);
  }
};

/** After these, the module's `AsyncLocalStorage`s are on for good, and the data source is patched. */
async function serveRuns({ url }) {
  for (const dryRun of [false, true]) {
    const response = await fetch(`${url}/fluid/api/scripts/touch/runs`, {
      method: 'POST',
      headers: { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' },
      body: JSON.stringify({ dryRun }),
    });
    assert.equal(response.status, 200, await response.text());
  }
}

const WORK = {
  'An unobserved event, awaited': [(host) => host.emit, { operations: 20_000 }],
  'A request that runs no script': [({ url }) => requesting(url), { operations: 100, warmUp: 50 }],
  'A request that reads a row': [({ url }) => requesting(`${url}/row`), { operations: 40, warmUp: 50 }],
};
const results = Object.fromEntries(Object.keys(WORK).map((name) => [name, []]));

const { execute, username } = RECIPES.postgres;
const { port, stop } = await startServer(RECIPES.postgres);
try {
  const connection = (database) => ({ type: 'postgres', host: HOST, port, username, database });
  for (const name of ['app', 'store']) await execute(port, `CREATE DATABASE ${name}`);
  const database = connection('app');
  for (let set = 0; set < 11; set++) {
    const hosts = {
      bare: await startHost({ database }),
      unused: await startHost({ database, appLibrary }),
      used: await startHost({ database, appLibrary, store: connection('store'), token: TOKEN }),
    };
    await serveRuns(hosts.used);
    for (const [name, [workOf, settings]] of Object.entries(WORK)) {
      const contenders = Object.fromEntries(Object.entries(hosts).map(([kind, host]) => [kind, workOf(host)]));
      results[name].push(await compare(contenders, settings));
    }
    await Promise.all(Object.values(hosts).map((host) => host.stop()));
  }
} finally {
  await stop();
}

for (const [kind, when] of Object.entries({ unused: 'before any run', used: 'after REST and dry runs' })) {
  for (const [name, sets] of Object.entries(results)) {
    const median = sets.toSorted((a, b) => a[kind] / a.bare - b[kind] / b.bare)[sets.length >> 1];
    report(`${name}, ${when}`, median[kind], median.bare, 1.05);
  }
}
