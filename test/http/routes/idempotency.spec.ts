import { describe, expect, it, vi } from 'vitest';
import { Store } from '../../../lib/store/store.js';
import { outsider } from '../../store/support.js';
import { ADAPTERS, bootHttp } from '../../support/http.js';

const PAY = '/** @Param number a @Param(secret = true) string pin = "" @Inject("PAID") Paid paid */ paid.push(a)';

async function shop(settings = {}) {
  const paid: number[] = [];
  const providers = [{ provide: 'PAID', useValue: paid }];
  const booted = await bootHttp({ user: { 'pay.js': PAY, 'other.js': PAY }, providers, ...settings });
  const pay = (body: any = { params: { a: 1 } }, { as = 'operator', key = 'k', script = 'pay' } = {}) =>
    booted.call(as, 'POST', `api/scripts/${script}/runs`, body, { 'idempotency-key': key });
  return { ...booted, paid, pay };
}

describe('Idempotency-Key', () => {
  it.each(ADAPTERS)('gives the first run to the same caller and request only, on %s', async (adapter) => {
    const { pay, paid, call } = await shop({ adapter });
    const first = await pay({ params: { a: 1, pin: 'x1' }, reason: 'Due' });
    const same = '{ "reason": "Due", "params": { "pin": "x1", "a": 1 } }';
    expect(await pay(same, { script: 'PAY' })).toMatchObject({ status: 200, body: first.body });
    for (const answer of [
      await pay({ params: { a: 1, pin: 'x2' }, reason: 'Due' }),
      await pay({ params: { a: 1, pin: 'x1' }, reason: 'Due', dryRun: true }),
      await pay(same, { script: 'other' }),
    ]) {
      expect(answer).toMatchObject({ status: 409, body: { code: 'IDEMPOTENCY_KEY_REUSED' } });
    }
    expect(paid).toEqual([1]);
    await pay(same, { as: 'admin' });
    await pay(same, { key: 'another' });
    expect(paid).toEqual([1, 1, 1]);

    await call('admin', 'DELETE', 'api/scripts/pay');
    expect((await pay(same)).body.id).toBe(first.body.id);
  });

  it('gives the first run to a repeat that waits for another time', async () => {
    const { pay, paid, call } = await shop();
    const first = await pay({ params: { a: 1 }, wait: false });
    expect(await pay({ params: { a: 1 } })).toMatchObject({ status: 200, body: { id: first.body.id } });
    expect(paid).toEqual([1]);
    const evaluate = (wait) => call('admin', 'POST', 'api/eval', { source: '1', wait }, { 'idempotency-key': 'e' });
    const { id } = (await evaluate(false)).body;
    expect(await evaluate(true)).toMatchObject({ status: 200, body: { id, result: 1 } });
  });

  it('is not used up by a refusal, and must have a fit length', async () => {
    const { pay, paid } = await shop();
    expect((await pay({ params: { a: 'one' } })).status).toBe(400);
    for (const key of ['', 'k'.repeat(256)]) expect((await pay(undefined, { key })).status).toBe(400);
    expect((await pay()).status).toBe(200);
    expect(paid).toEqual([1]);
  });

  it('makes one request of a save or a delete that needs approval', async () => {
    const { call } = await shop({ options: { http: { approveSource: true } } });
    for (const [method, body] of [
      ['PUT', { source: '1' }],
      ['DELETE', {}],
    ] as const) {
      const send = () => call('admin', method, 'api/scripts/pay', body, { 'idempotency-key': method });
      const [first, second] = await Promise.all([send(), send()]);
      expect(second).toMatchObject({ status: 202, body: { id: first.body.id } });
    }
    expect((await call('admin', 'GET', 'api/runs')).body.items).toHaveLength(2);
  });

  it('runs nothing again once the history has lost the run', async () => {
    const { pay, paid, store } = await shop();
    await pay();
    await (await outsider(store)).query('DELETE FROM fluid_script_runs');
    expect(await pay()).toMatchObject({ status: 409, body: { message: expect.stringContaining('no longer keeps') } });
    expect(paid).toEqual([1]);
  });

  it('ends a run that was stored by a write which seemed to fail', async () => {
    const { pay, paid, app } = await shop();
    const { database } = (app.get(Store) as any).session;
    const commit = database.commit.bind(database);
    vi.spyOn(database, 'commit').mockImplementation(async (statements: any) => {
      const isDone = await commit(statements);
      if (statements.some(({ sql }) => sql.includes('INTO {request_keys}'))) throw new Error('No answer');
      return isDone;
    });
    await pay();
    expect((await pay()).body).toMatchObject({
      status: 'failed',
      startedAt: null,
      error: { code: 'STORE_UNAVAILABLE' },
    });
    expect(paid).toEqual([]);
  });

  it('is in the OpenAPI document', async () => {
    const { paths } = (await (await shop()).call('admin', 'GET', 'api/openapi.json')).body;
    for (const path of ['/api/scripts/{name}/runs', '/api/scripts/pay/runs', '/api/eval']) {
      expect(paths[path].post.parameters).toContainEqual(
        expect.objectContaining({ name: 'Idempotency-Key', in: 'header' }),
      );
    }
  });
});
