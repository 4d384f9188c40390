import fc from 'fast-check';
import { expect, it } from 'vitest';
import { aLine, anEntry, aRun, daysAgo, openStore } from '../support.js';

const PIECES = ['\0', '😀', '\ud800', '\udc00', "'", '"', '\\', '?', '$1', '{runs}', ';', ' ', 'é', 'x'.repeat(200)];
const awkward = fc.string({ unit: fc.constantFrom(...PIECES), minLength: 1 });

export function writes(fresh) {
  it('gives back any text as it was, and finds by it', async () => {
    const store = await openStore(await fresh());
    const survives = fc.asyncProperty(awkward, async (text) => {
      const texts = { script: text, reason: text, approvedBy: text, source: text, result: text };
      const run = aRun({ ...texts, caller: { name: text, roles: [text] }, params: { [text]: text } });
      const lines = [aLine(1, text)];
      const entry = anEntry({ actor: text, script: text, detail: text, runId: run.id });
      const revision = { script: text, path: text, revision: 'r', source: text, author: text };
      await store.write({ newRuns: [run], logs: [{ runId: run.id, lines }], audit: [entry], revisions: [revision] });
      expect(await store.run(run.id)).toEqual({ ...run, logs: lines });
      expect((await store.runs({ script: text, caller: text })).items[0].id).toBe(run.id);
      expect((await store.audit({ actor: text })).items[0]).toMatchObject(entry);
      expect((await store.revisions(text, {})).items[0]).toMatchObject(revision);
      expect(await store.run(text)).toBeUndefined();
    });
    await fc.assert(survives, { seed: 4, numRuns: 30 });
  });

  it('keeps a large result and a long log', async () => {
    const store = await openStore(await fresh());
    const run = aRun({ result: '😀"'.repeat(400_000) });
    const lines = Array.from({ length: 1000 }, (_, index) => aLine(index + 1, 'x'.repeat(1000)));
    await store.write({ newRuns: [run], logs: [{ runId: run.id, lines }] });
    expect(await store.run(run.id)).toEqual({ ...run, logs: lines });
    expect((await store.run(run.id, 998))?.logs).toEqual(lines.slice(998));
    expect((await store.run(run.id, 1e30))?.logs).toEqual([]);
  });

  it('applies writes that arrive together in the order of the calls', async () => {
    const store = await openStore(await fresh());
    const [old, added] = [aRun({ status: 'queued' }), aRun({ status: 'queued' })];
    await store.write({ newRuns: [old] });
    const started = { status: 'running', startedAt: daysAgo(0) };
    const ended = { status: 'succeeded', result: 0, resultCut: true };
    const update = (fields) => ({ runUpdates: [old, added].map(({ id }) => ({ id, ...fields })) });
    const turn = (script, enabled) => ({ switches: [{ script, enabled }] });
    const batches = [{ newRuns: [added] }, update(started), turn('A', true), update(ended), turn('a', false), {}];
    await Promise.all(batches.map((batch) => store.write(batch)));
    for (const run of [old, added]) expect(await store.run(run.id)).toEqual({ ...run, ...started, ...ended });
    expect(await store.switches()).toEqual(new Map([['a', false]]));
    await store.write(turn('A', true));
    expect(await store.switches()).toEqual(new Map([['a', true]]));
  });

  it('writes nothing of a bad batch, and all of those beside it', async () => {
    const store = await openStore(await fresh());
    const taken = aRun();
    await store.write({ newRuns: [taken] });
    const outcomes = await Promise.allSettled([
      store.write({ audit: [anEntry({ detail: 'before' })] }),
      store.write({ audit: [anEntry({ detail: 'bad' })], newRuns: [taken] }),
      store.write({ audit: [anEntry({ detail: 'after' })] }),
    ]);
    expect(outcomes.map(({ reason }: any) => reason?.code)).toEqual([undefined, 'STORE_UNAVAILABLE', undefined]);
    expect((await store.audit({})).items.map(({ detail }) => detail)).toEqual(['after', 'before']);
  });

  it('lets one of several replicas win a transition', async () => {
    const options = await fresh();
    const stores = [await openStore(options), await openStore(options), await openStore(options)];
    const run = aRun({ status: 'pending-approval' });
    await stores[0].write({ newRuns: [run] });
    const approve = (store, index) => {
      const actor = `admin${index}`;
      return store.transition(
        run.id,
        run.status,
        { status: 'queued', approvedBy: actor },
        { audit: [anEntry({ actor })] },
      );
    };
    const outcomes = await Promise.all(stores.map(approve));
    expect(outcomes.toSorted()).toEqual([false, false, true]);
    const winner = `admin${outcomes.indexOf(true)}`;
    expect(await stores[0].run(run.id)).toMatchObject({ status: 'queued', approvedBy: winner });
    expect((await stores[0].audit({})).items).toMatchObject([{ actor: winner }]);
    expect(await stores[0].transition(run.id, 'queued', {})).toBe(true);
  });

  it('runs once-only work until it succeeds, in one replica at a time', async () => {
    const options = await fresh();
    const stores = [await openStore(options), await openStore(options)];
    await expect(stores[0].once('Seed', 'r1', () => Promise.reject(new RangeError()))).rejects.toThrow(RangeError);
    let count = 0;
    const work = () => new Promise((resolve) => setTimeout(resolve, 50, count++));
    const outcomes = await Promise.all(stores.map((store) => store.once('Seed', 'r2', work)));
    expect(outcomes.map(({ ran }) => ran).toSorted()).toEqual([false, true]);
    expect(await stores[1].once('SEED', 'r3', work)).toEqual({ ran: false, revision: 'r2' });
    expect(count).toBe(1);
  });
}
