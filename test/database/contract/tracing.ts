import { TypeOrmModule } from '@nestjs/typeorm';
import { DataSource } from 'typeorm';
import { expect, it } from 'vitest';
import { bootHttp } from '../../support/http.js';
import { Note } from '../support.js';

const HEADER = '/** @Resource DataSource ds @Param(secret = true) string key? */';
const WORK = `${HEADER}
  ds.manager.insert('Note', { label: key ?? 'a' });
  ds.transaction((manager) => manager.query("UPDATE note SET label = 'b'"));
  ds.query('SELECT nothing FROM nowhere');`;

export function tracing({ create }) {
  async function bootWithNotes() {
    const imports = [TypeOrmModule.forRoot({ ...(await create()), entities: [Note], synchronize: true })];
    const booted = await bootHttp({ imports, app: { 'work.js': WORK } });
    const post = async (token, path, body) => (await booted.call(token, 'POST', path, body)).body;
    return { ...booted, post };
  }

  it.each([true, false])('lists the SQL of a run, once each, when dryRun is %s', async (dryRun) => {
    const { post, call } = await bootWithNotes();
    const run = await post('admin', 'api/scripts/work/runs', { dryRun, traceSql: true });
    expect(run.queries.filter(({ statement }) => /note|nowhere/.test(statement))).toMatchObject([
      {
        dataSource: 'default',
        statement: expect.stringMatching(/^INSERT/),
        parameters: ['a'],
        rowCount: 1,
        ms: expect.any(Number),
      },
      { statement: "UPDATE note SET label = 'b'" },
      { statement: 'SELECT nothing FROM nowhere', error: expect.stringMatching(/nothing|nowhere/) },
    ]);
    expect((await call('admin', 'GET', `api/runs/${run.id}`)).body.queries).toEqual(run.queries);
    expect((await call('operator', 'GET', `api/runs/${run.id}`)).body).not.toHaveProperty('queries');
  });

  it("keeps secrets and the app's other work out of the list, and bounds it", async () => {
    const { post, app } = await bootWithNotes();
    expect(await post('operator', 'api/scripts/work/runs', { traceSql: true })).toMatchObject({ statusCode: 403 });
    const secret = await post('admin', 'api/scripts/work/runs', { traceSql: true, params: { key: 'hunter2' } });
    expect(secret.queryCount).toBeGreaterThan(2);
    expect(JSON.stringify(secret)).not.toContain('hunter2');

    const others = setInterval(() => app.get(DataSource).query('SELECT 2'), 2);
    const source = `${HEADER} await new Promise((done) => setTimeout(done, 20)); for (let n = 0; n < 250; n++) ds.query('SELECT 1');`;
    const { queries, queryCount } = await post('admin', 'api/eval', { source, traceSql: true });
    clearInterval(others);
    expect([queryCount, queries.length, queries[0].rowCount]).toEqual([250, 200, 1]);
    expect(await post('admin', 'api/eval', { source })).not.toHaveProperty('queries');
  });
}
