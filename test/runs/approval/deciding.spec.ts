import { TypeOrmModule } from '@nestjs/typeorm';
import { DataSource } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { bearerTokens } from '../../../lib/index.js';
import { ADAPTERS } from '../../support/http.js';
import { bootDesk, REFUND, script } from './support.js';

describe('a request for approval', () => {
  it.each(ADAPTERS)('waits, then runs once as the requester, on %s', async (adapter) => {
    const text = script(['@RequiresApproval', '@Param Date day'], '[day, $RUN.caller.name]');
    const { ask, approve, read, reaches, entries, auditOf } = await bootDesk({ adapter, app: { 'refund.js': text } });
    const { id } = await ask({ params: { day: '2026-01-31' }, reason: 'Charged twice' });
    expect(await read(id)).toMatchObject({ reason: 'Charged twice', source: text, approvedBy: null, changes: null });
    expect(entries).toEqual([]);

    const answers = await Promise.all(['admin2', 'admin2', 'admin2', 'admin2'].map((token) => approve(id, token)));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 409, 409, 409]);
    expect(await reaches(id, 'succeeded')).toMatchObject({ approvedBy: 'admin2', caller: { name: 'operator' } });
    expect((await approve(id)).status).toBe(409);
    expect(entries).toEqual([[new Date('2026-01-31'), 'operator']]);
    expect(await auditOf(id)).toEqual(['operator request', 'admin2 approve']);
  });

  it('is not decided by the requester, however the name is written', async () => {
    const admin = (name) => ({ name, roles: ['script-admin'] });
    const authenticate = bearerTokens({ admin: admin('Ann'), twin: admin(' aNN ') });
    const { ask, call, read, approve } = await bootDesk({ options: { http: { authenticate } } });
    const { id } = await ask({}, 'refund', 'admin');
    for (const token of ['admin', 'twin']) {
      for (const step of ['approve', 'reject']) {
        const { status, body } = await call(token, 'POST', `api/runs/${id}/${step}`);
        expect([status, body.message]).toEqual([403, expect.stringContaining('someone else')]);
      }
    }
    expect((await read(id)).status).toBe('pending-approval');
    expect((await approve('no-such-run', 'admin')).status).toBe(404);
  });

  it('can be rejected or withdrawn, for good', async () => {
    const { ask, call, approve, entries, auditOf } = await bootDesk();
    const [first, second] = [await ask(), await ask()];
    const rejected = await call('admin', 'POST', `api/runs/${first.id}/reject`, { reason: 'Too much' });
    expect(rejected.body).toMatchObject({ status: 'rejected', error: { message: 'Rejected by "admin": Too much' } });
    expect((await call('operator', 'POST', `api/runs/${second.id}/cancel`)).body.status).toBe('cancelled');
    for (const { id } of [first, second]) expect((await approve(id)).status).toBe(409);
    expect(await auditOf(first.id)).toEqual(['operator request', 'admin reject']);
    expect(await auditOf(second.id)).toEqual(['operator request', 'operator withdraw']);
    expect(entries).toEqual([]);
  });

  it('stays pending while its script is off', async () => {
    const { ask, approve, scripts, reaches } = await bootDesk();
    const { id } = await ask();
    await scripts.disable('refund');
    expect((await approve(id)).body.code).toBe('SCRIPT_DISABLED');
    await scripts.enable('refund');
    await approve(id);
    await reaches(id, 'succeeded');
  });

  it('is limited to 20 for each requester, in a burst too', async () => {
    const { ask, call } = await bootDesk();
    const burst = Array.from({ length: 25 }, () => call('operator', 'POST', 'api/scripts/refund/runs', {}));
    const answers = await Promise.all(burst);
    const taken = answers.filter(({ status }) => status === 202);
    expect([taken.length, answers.filter(({ status }) => status === 429).length]).toEqual([20, 5]);
    await ask({}, 'refund', 'admin');
    await call('operator', 'POST', `api/runs/${taken[0].body.id}/cancel`);
    await ask();
  });

  it('is refused for bad parameters, missing roles, and values that a record cannot hold', async () => {
    const app = {
      'refund.js': REFUND,
      'staff.js': script(['@RequiresApproval', '@RolesAllowed("staff")']),
      'load.js': script(['@RequiresApproval', '@Param any data'], 'data'),
    };
    const { call, ask, approve, reaches, entries, scripts } = await bootDesk({ app });
    const post = (name, body) => call('operator', 'POST', `api/scripts/${name}/runs`, body);
    expect((await post('refund', { params: { amount: 'many' } })).status).toBe(400);
    expect((await post('staff', {})).status).toBe(403);
    const tooLarge = await post('load', '{"params":{"data":1e999}}');
    expect([tooLarge.status, tooLarge.body.message]).toEqual([400, expect.stringContaining('more digits than')]);
    expect((await post('load', `{"params":{"data":${'['.repeat(50_000)}${']'.repeat(50_000)}}}`)).status).toBe(400);
    const caller = { name: 'ann', roles: [] };
    for (const data of [new Map([[1, 2]]), { day: new Date() }, 1n]) {
      await expect(scripts.start('load', { data }, { caller })).rejects.toMatchObject({ code: 'INVALID_PARAMS' });
    }
    expect((await call('admin', 'GET', 'api/runs')).body.items).toEqual([]);

    const data = { text: 'é\0"😀', rows: Array.from({ length: 500 }, (_, n) => ({ n, none: null })) };
    const { id } = await ask({ params: { data } }, 'load');
    await approve(id);
    await reaches(id, 'succeeded');
    expect(entries).toEqual([data]);
  });

  it("shows the changes of the requester's dry run with the same text and parameters", async () => {
    const text = `/**
 * @RequiresApproval(dryRun = true)
 * @Param integer amount
 * @Inject DataSource db
 */
await db.query('INSERT INTO refund VALUES (?)', [amount]);`;
    const imports = [TypeOrmModule.forRoot({ type: 'better-sqlite3', database: ':memory:' })];
    const { app, call, ask, scripts } = await bootDesk({ imports, app: {}, user: { 'refund.js': text } });
    await app.get(DataSource).query('CREATE TABLE refund (amount integer)');
    const dry = await call('operator', 'POST', 'api/scripts/refund/runs', { params: { amount: 7 }, dryRun: true });
    expect(dry.body.changes).toHaveLength(1);

    expect((await ask({ params: { amount: '7' } })).changes).toEqual(dry.body.changes);
    expect((await ask({ params: { amount: 8 } })).changes).toBeNull();
    expect((await ask({ params: { amount: 7 } }, 'refund', 'admin')).changes).toBeNull();
    await scripts.save('refund', `${text}\n`);
    expect((await ask({ params: { amount: 7 } })).changes).toBeNull();

    for (let amount = 0; amount <= 20; amount++) {
      await call('operator', 'POST', 'api/scripts/refund/runs', { params: { amount }, dryRun: true });
    }
    expect((await ask({ params: { amount: 1 } })).changes).toHaveLength(1);
    expect((await ask({ params: { amount: 0 } })).changes).toBeNull();
  });
});
