import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { csvName } from '../../../lib/http/routes/csv-name.js';
import { RUN_QUERY } from '../../../lib/http/routes/queries.js';
import { ADAPTERS } from '../../support/http.js';
import { bootGated } from './support.js';

describe.each(ADAPTERS)('history on %s', (adapter) => {
  it('filters and pages, and refuses a query that it does not understand', async () => {
    const { call, run } = await bootGated(adapter, { app: { 'fail.js': 'throw 1;' } });
    const first = (await run('admin', 'count')).body.id;
    const dry = (await run('operator', 'count', { dryRun: true })).body.id;
    const failed = (await run('admin', 'fail')).body.id;
    const list = (query) => call('admin', 'GET', `api/runs?${query}`);
    const ids = async (query) => (await list(query)).body.items.map(({ id }) => id);
    expect(await ids('limit=2')).toEqual([failed, dry]);
    expect(await ids(`cursor=${(await list('limit=2')).body.next}`)).toEqual([first]);
    expect(await ids('status=failed,cancelled&trigger=http')).toEqual([failed]);
    expect(await ids('script=COUNT&dryRun=false')).toEqual([first]);
    expect(await ids('caller=operator&since=2001-01-01T00:00%2B02:00')).toEqual([dry]);
    expect(await ids('until=2001-01-01')).toEqual([]);

    expect((await list('scrpit=count')).body.message).toContain('Did you mean "script"?');
    const queries = [
      'status=done',
      'limit=0',
      'limit=201',
      'dryRun=1',
      'since=2030-02-30',
      'since=2030-01-01T08:00',
      'cursor=%3F',
      'script=%00',
      'script=',
    ];
    for (const query of queries) expect([query, (await list(query)).status]).toEqual([query, 400]);
    expect((await call('admin', 'GET', 'api/audit?outcome=denied')).status).toBe(400);
    expect((await call('admin', 'GET', 'api/runs/%00')).status).toBe(404);
  });

  it('downloads a result as CSV, and says in the name when it was cut', async () => {
    const { call, run, gate } = await bootGated(adapter, {
      app: { 'rows.js': `/** @Name("prix; d'été") @Param integer n */ Array(n).fill({ a: '=1+1', b: 2 })` },
      options: { limits: { resultBytes: 1000 } },
    });
    const download = async (name, body) => {
      const { id } = (await run('operator', encodeURIComponent(name), body)).body;
      return { id, ...(await call('operator', 'GET', `api/runs/${id}/result.csv`)) };
    };
    const { id, headers, body } = await download("prix; d'été", { params: { n: 1 } });
    expect(body).toBe("a,b\r\n'=1+1,2\r\n");
    expect(headers).toMatchObject({
      'content-type': 'text/csv; charset=utf-8',
      'content-disposition': `attachment; filename="prix-d-t-${id}.csv"`,
    });
    expect((await download("prix; d'été", { params: { n: 500 } })).headers['content-disposition']).toMatch(
      /-partial\.csv"$/,
    );
    expect((await download('gated', { wait: false })).status).toBe(409);
    gate.open();
  });
});

it('makes a plain file name of any script name', () => {
  const isPlain = (script) => /^[a-z\d][a-z\d-]*\.csv$/i.test(csvName({ script, id: 'a1' } as any));
  fc.assert(fc.property(fc.string({ unit: 'binary' }), isPlain), { seed: 1 });
});

it('reads any instant back as it was written', () => {
  const instants = fc
    .date({ min: new Date(0), max: new Date('9999-01-01'), noInvalidDate: true })
    .map((date) => date.toISOString());
  fc.assert(
    fc.property(instants, (since) => RUN_QUERY.read({ since }).since === since),
    { seed: 1 },
  );
});
