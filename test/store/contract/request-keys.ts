import { expect, it, vi } from 'vitest';
import { bootHttp } from '../../support/http.js';
import { aRun, openStore, outsider } from '../support.js';

export function requestKeys(fresh) {
  it('makes one run of requests that race with one key, on two replicas', async () => {
    const options = { store: await fresh() };
    const paid: number[] = [];
    const header = '@Param integer n @Inject("PAID") Paid paid';
    const app = { 'pay.js': `/** ${header} */ paid.push(n)`, 'risky.js': `/** @RequiresApproval ${header} */ 0` };
    const settings = { app, options, providers: [{ provide: 'PAID', useValue: paid }] };
    const replicas = [await bootHttp(settings), await bootHttp(settings)];
    for (const [n, [path, body, status]] of [
      ['scripts/pay/runs', {}, 200],
      ['eval', { source: app['pay.js'] }, 200],
      ['scripts/risky/runs', {}, 202],
    ].entries() as any) {
      const answers = await Promise.all(
        [0, 1, 0, 1, 0, 1].map((at) =>
          replicas[at].call('admin', 'POST', `api/${path}`, { ...body, params: { n } }, { 'idempotency-key': `k${n}` }),
        ),
      );
      expect(answers.map((answer) => [answer.status, answer.body.id])).toEqual(
        Array(6).fill([status, answers[0].body.id]),
      );
    }
    expect(paid).toEqual([0, 1]);
    expect((await replicas[0].call('admin', 'GET', 'api/runs')).body.items).toHaveLength(3);
    expect((await replicas[0].call('admin', 'GET', 'api/audit')).body.items).toHaveLength(3);
  });

  it('forgets a key after 24 hours', async () => {
    const options = await fresh();
    const store = await openStore(options);
    const database = await outsider(options);
    const write = (id) => store.write({ newRuns: [aRun()], requestKeys: [{ id, digest: 'd', runId: 'r' }] });
    for (const [id, hours] of Object.entries({ kept: 23, reused: 25, pruned: 25 })) {
      await write(id);
      await database.query(
        `UPDATE fluid_script_request_keys SET created_at = ${Date.now() - hours * 3_600_000} WHERE id = '${id}'`,
      );
    }
    expect(await store.requestKeys.find('kept')).toEqual({ id: 'kept', digest: 'd', runId: 'r' });
    expect(await store.requestKeys.find('reused')).toBeUndefined();
    await write('reused');
    await store.startUpkeep(() => {});
    const ids = () => database.query('SELECT id FROM fluid_script_request_keys ORDER BY id');
    await vi.waitFor(async () => expect(await ids()).toEqual([{ id: 'kept' }, { id: 'reused' }]), 10_000);
  });
}
