import assert from 'node:assert/strict';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { storeSettings } from '../../dist/modules/options/store-option.js';
import { Store } from '../../dist/modules/store/store.js';
import { compare, report, tempFolder } from './measure.mjs';

const START = Date.UTC(2026, 0, 1);

/** One run a second. The rare kinds are the oldest hundred, so that a query which scans must scan everything. */
function fill(file, count) {
  const database = new Sqlite(file);
  database.exec(`PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -400000;
    WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < ${count}),
      kinds AS (SELECT n, n <= 100 AS rare, 'script' || (n % 20) AS script, iif(n <= 100, 'rare', 'ops') AS name FROM numbers)
    INSERT INTO fluid_script_runs (id, created_at, started_at, finished_at, status, action, trigger_kind, dry_run,
      script_key, script, caller_key, caller, revision, result_cut, params, result)
    SELECT printf('%036d', n), ${START} + n * 1000, ${START} + n * 1000, ${START} + n * 1000 + 5,
      iif(rare, 'failed', 'succeeded'), 'run', iif(rare, 'startup', 'http'), rare, script, json_quote(script),
      name, json_object('name', name, 'roles', json_array()), '"r1"', 0, '{}', n FROM kinds`);
  database.close();
}

async function storeOf(folder, count) {
  const database = join(folder, `${count}.sqlite`);
  const store = new Store(storeSettings({ store: { type: 'better-sqlite3', database } }), console);
  await store.open();
  await store.close();
  fill(database, count);
  await store.open();
  return store;
}

const early = new Date(START + 5_000_000).toISOString();
const folder = tempFolder();
const stores = { small: await storeOf(folder, 10_000), large: await storeOf(folder, 1_000_000) };
const queries = {
  newest: {},
  'far down': { cursor: (await stores.small.runs({ until: early })).next },
  'by time': { until: early },
  'by script': { script: 'script7' },
  'by statuses': { status: ['failed', 'timed-out'] },
  'by script and status': { script: 'script7', status: ['failed'], limit: 5 },
  'by caller': { caller: 'rare' },
  'by trigger': { trigger: 'startup' },
  'dry runs': { dryRun: true },
  "an operator's": { visibleTo: { caller: 'rare', scripts: ['script1', 'script2', 'script3'] } },
};
for (const [name, query] of Object.entries(queries)) {
  const reading = (store) => async (count) => {
    for (let index = 0; index < count; index++) {
      assert.equal((await store.runs(query)).items.length, query.limit ?? 50);
    }
  };
  const times = await compare(
    { small: reading(stores.small), large: reading(stores.large) },
    { operations: Math.ceil(500 / (query.limit ?? 50)) },
  );
  report(`History, 1,000,000 / 10,000: ${name}`, times.large, times.small, 2);
}
await Promise.all(Object.values(stores).map((store) => store.close()));
