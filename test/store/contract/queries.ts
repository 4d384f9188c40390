import fc from 'fast-check';
import { expect, it } from 'vitest';
import { anEntry, aRun, daysAgo, everyItem, openStore } from '../support.js';

const script = fc.constantFrom('a', 'A', 'b', 'c');
const name = fc.constantFrom('ops', 'ops ', 'OPS');
const status = fc.constantFrom('succeeded', 'failed', 'running');
const trigger = fc.constantFrom('http', 'schedule');
const time = fc.constantFrom(daysAgo(1), daysAgo(2), daysAgo(3));
const caller = fc.option(name.map((name) => ({ name, roles: [] })));
const dryRun = fc.boolean();
const action = fc.constantFrom('run', 'eval');
const unused = Array.from({ length: 60 }, (_, index) => `unused${index}`);
const visibleTo = fc.record({ caller: name, scripts: fc.array(script).map((some) => [...unused, ...some]) });
const filters = { script, status: fc.array(status, { minLength: 1 }), trigger, caller: name, dryRun, visibleTo };

function matches(run, query) {
  const isOf = (script) => script.toLowerCase() === run.script.toLowerCase();
  const tests = {
    script: isOf,
    status: (statuses) => statuses.includes(run.status),
    trigger: (trigger) => trigger === run.trigger,
    caller: (name) => name === run.caller?.name,
    dryRun: (dryRun) => dryRun === run.dryRun,
    since: (time) => run.createdAt >= time,
    until: (time) => run.createdAt <= time,
    visibleTo: ({ caller, scripts }) => caller === run.caller?.name || (run.action === 'run' && scripts.some(isOf)),
  };
  return Object.entries(query).every(([key, value]) => tests[key](value));
}

export function queries(fresh) {
  it('pages through exactly the runs that match any mix of filters', async () => {
    const store = await openStore(await fresh());
    const fields = fc.record({ script, status, trigger, caller, dryRun, action, createdAt: time });
    const newRuns = fc.sample(fields, { seed: 4, numRuns: 210 }).map(aRun);
    await store.write({ newRuns });
    const newestFirst = newRuns.toReversed().toSorted((a, b) => b.createdAt.localeCompare(a.createdAt));
    const queries = fc.subarray(Object.entries({ ...filters, since: time, until: time }), { maxLength: 4 });
    const agrees = fc.asyncProperty(
      queries.chain((entries) => fc.record(Object.fromEntries(entries) as any)),
      async (query: any) => {
        const found = await everyItem((cursor) => store.runs({ ...query, cursor, limit: 25 }));
        expect(found.map(({ id }) => id)).toEqual(newestFirst.filter((run) => matches(run, query)).map(({ id }) => id));
      },
    );
    await fc.assert(agrees, { seed: 4, numRuns: 60 });
    expect((await store.runs({})).items).toHaveLength(50);
    expect((await store.runs({ limit: 1e6 })).items).toHaveLength(200);
    for (const bad of [{ cursor: '1 OR 1' }, { cursor: '' }, { limit: 0 }, { limit: NaN }, { since: 'soon' }]) {
      await expect(store.runs(bad)).rejects.toMatchObject({ code: 'INVALID_OPTIONS' });
    }
  });

  it('filters the audit, and lists revisions', async () => {
    const store = await openStore(await fresh());
    const audit = [{ actor: null, outcome: 'refused' }, { script: 'A' }, { action: 'save' }].map(anEntry);
    const revision = (script, source) => ({ script, path: `${script}.js`, revision: source, source, author: null });
    await store.write({ audit, revisions: [revision('a', '1'), revision('b', '2'), revision('A', null)] });
    const entries = (query) => everyItem((cursor) => store.audit({ ...query, cursor, limit: 1 }));
    expect(await entries({})).toMatchObject(audit.toReversed());
    expect(await entries({ outcome: 'refused' })).toMatchObject([audit[0]]);
    expect(await entries({ script: 'a', since: daysAgo(1) })).toMatchObject([audit[1]]);
    expect(await entries({ actor: 'admin', action: 'save' })).toMatchObject([audit[2]]);
    expect(await entries({ until: daysAgo(1) })).toEqual([]);
    const revisions = await everyItem((cursor) => store.revisions('a', { cursor, limit: 1 }));
    expect(revisions).toMatchObject([revision('A', null), revision('a', '1')]);
    expect(await store.latestRevisions()).toMatchObject([{ revision: '2' }, { script: 'A', revision: null }]);
  });
}
