import { Validator } from '@seriousme/openapi-schema-validator';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { describe, expect, it } from 'vitest';
import { bootHttp } from '../support/http.js';

const app = {
  'greet.js': String.raw`/**
    * @Description("Greets")
    * @Param(min = 2, max = 9, pattern = "[a-z]+") string who
    * @Param(min = 1) integer times = 1
    * @Param(choices = {"a", "b"}) string[] tags?
    * @Param(secret = true) string key = "hunter2"
    * @Param(min = "2020-01-01") Date when?
    * @Param boolean loud?
    * @Param Order order?
    */
    $LOG.info('hello'); return [{ who }];`,
  'odd.js': '/** @Name("größe {x}") @Timeout("none") @Schedule("0 4 1 1 *") @RolesAllowed({"script-admin"}) */ 1',
  'gauge.js': '/** @Metric(name = "gauge", help = "One") @History(ALL) */ 1',
  'fails.js': 'throw new Error("boom")',
  'load.js': '/** @Param(columns = {"sku", "price: decimal", "left?: integer"}, encoding = "latin2") Csv rows */ 1',
  'risky.js': '/** @RequiresApproval */ 1',
};

async function bootApi(settings = {}) {
  const booted = await bootHttp({ app, user: {}, ...settings });
  return { ...booted, document: (await booted.call('admin', 'GET', 'api/openapi.json')).body };
}

function operationsOf({ paths }): any[] {
  return Object.entries<any>(paths).flatMap(([path, item]) =>
    Object.entries<any>(item).map(([method, operation]) => ({
      ...operation,
      route: `${method.toUpperCase()} ${path}`,
    })),
  );
}

/** Closed, so that a field which the document lacks is a fault too. */
function faultsOf(document, schema, value) {
  const close = (_, node) => (node?.properties ? { additionalProperties: false, ...node } : node);
  const whole = JSON.parse(JSON.stringify({ ...schema, components: document.components }), close);
  const ajv = new Ajv2020({ strict: false, validateFormats: false, allErrors: true });
  return ajv.validate(whole, value) ? [] : ajv.errors;
}

describe('the OpenAPI document', () => {
  it.each(['full', 'run-only'])('is valid, and lists exactly the routes of the mode %s', async (mode) => {
    const booted = await bootApi({ options: { http: { mode } } });
    expect(await new Validator().validate(booted.document)).toEqual({ valid: true });
    const mounted = booted.app
      .getHttpAdapter()
      .getInstance()
      .router.stack.filter(({ route }) => route?.path.startsWith?.('/fluid/api/'))
      .map(
        ({ route }) =>
          `${Object.keys(route.methods)[0].toUpperCase()} ${route.path.slice('/fluid'.length).replace(/:(\w+)/g, '{$1}')}`,
      );
    const listed = operationsOf(booted.document).filter(({ operationId }) => !operationId.startsWith('run.'));
    expect(listed.map(({ route }) => route).sort()).toEqual(mounted.sort());
    expect(mounted.includes('POST /api/eval')).toBe(mode === 'full');
    expect(new URL(booted.document.servers[0].url, `${booted.url}/api/openapi.json`).href).toBe(`${booted.url}/`);
  });

  it('gives each visible script a path, whose schema agrees with the app', async () => {
    const { document, call } = await bootApi();
    const odd = '/api/scripts/gr%C3%B6%C3%9Fe%20%7Bx%7D/runs';
    expect(Object.keys(document.paths)).toContain(odd);
    expect((await call('admin', 'POST', odd.slice(1))).status).toBe(200);
    expect(JSON.stringify((await call('operator', 'GET', 'api/openapi.json')).body)).not.toContain('größe');
    expect(JSON.stringify(document)).not.toContain('hunter2');

    const { schema } = document.paths['/api/scripts/greet/runs'].post.requestBody.content['application/json'];
    const good = [{}, { times: 2, tags: ['a'], when: '2021-01-01', loud: true, order: { id: 1 } }];
    const bad = [{ who: undefined }, { who: 'a' }, { who: 'ab1' }, { times: 0 }, { times: 1.5 }, { tags: ['c'] }];
    for (const params of [...good, ...bad]) {
      const body = { params: { who: 'ann', ...params } };
      const { status } = await call('admin', 'POST', 'api/scripts/greet/runs', body);
      const verdicts = [status === 200, faultsOf(document, schema, body).length === 0];
      expect(verdicts, JSON.stringify(params)).toEqual(Array(2).fill(good.includes(params)));
    }
  });

  it("knows a CSV file's columns", async () => {
    const { document, call } = await bootApi();
    const { schema } = document.paths['/api/scripts/load/runs'].post.requestBody.content['application/json'];
    const good = [{}, { left: null }, { left: 3 }];
    for (const change of [...good, { sku: undefined }, { price: 'free' }, { left: 1.5 }]) {
      const body = { params: { rows: [{ sku: 'MUG', price: '1.50', ...change }] } };
      const { status } = await call('admin', 'POST', 'api/scripts/load/runs', body);
      const verdicts = [status === 200, faultsOf(document, schema, body).length === 0];
      expect(verdicts, JSON.stringify(change)).toEqual(Array(2).fill(good.includes(change)));
    }
  });

  it('describes the real answers of every route', async () => {
    const { document, call } = await bootApi();
    const operations = operationsOf(document);
    const untried = new Set(operations.map(({ operationId }) => operationId).filter((id) => !id.startsWith('run.')));
    async function check(id, status, { at = '', body, as = 'admin', headers }: any = {}) {
      const { route, responses } = operations.find(({ operationId }) => operationId === id);
      const [method, path] = route.replace(/\{\w+}/, at).split(' /');
      const answer = await call(as, method, path, body, headers);
      expect(answer.status, `${id}: ${JSON.stringify(answer.body)}`).toBe(status);
      const { content } = document.components.responses[responses[status].$ref?.split('/').at(-1)] ?? responses[status];
      if (status === 204) expect(content).toBeUndefined();
      else
        expect(
          faultsOf(document, content[answer.headers['content-type'].split(';')[0]].schema, answer.body),
          id,
        ).toEqual([]);
      untried.delete(id);
      return answer.body;
    }

    const { id } = await check('runScript', 200, { at: 'greet', body: { params: { who: 'ann' }, dryRun: true } });
    await check('runScript', 422, { at: 'fails' });
    await check('runScript', 400, { at: 'greet' });
    await check('runScript', 404, { at: 'absent' });
    for (const file of ['sku,price,left\nMUG,1,', 'sku'])
      await check('previewCsv', 200, { at: 'load', body: { param: 'rows', file } });
    await check('evaluate', 200, { body: { source: '1' } });
    for (const name of ['getRun', 'followRun', 'downloadResult']) await check(name, 200, { at: id });
    for (const name of ['checkSource', 'completeSource', 'explainSource'])
      await check(name, 200, { body: { source: '/** @Param(min = 1) integer n = 2 */ $RUN.progress(', offset: 44 } });
    await check('cancelRun', 409, { at: id });
    const source = '$RUN.each([1, 2, 3], () => {}, { batchSize: 1, throttle: "1h" })';
    const task = await check('evaluate', 202, { body: { source, wait: false } });
    await expect
      .poll(() => check('getRun', 200, { at: task.id }), { timeout: 10_000 })
      .toMatchObject({ resumable: true });
    for (const name of ['pauseRun', 'resumeRun']) await check(name, 200, { at: task.id });
    await check('getCluster', 200);
    for (const name of ['approveRun', 'rejectRun', 'cancelRun']) {
      const pending = await check('runScript', 202, { at: 'risky', body: { reason: 'why' } });
      await check(name, 200, { at: pending.id, as: 'admin2' });
    }
    await check('saveScript', 201, { at: 'mine', body: { source: '1' } });
    await check('saveScript', 200, { at: 'mine', body: { source: '2' } });
    await check('saveScript', 400, { at: 'mine', body: { source: '(' } });
    await check('saveScript', 412, { at: 'mine', body: { source: '3' }, headers: { 'if-none-match': '*' } });
    await check('switchScript', 200, { at: 'mine', body: { enabled: false } });
    await check('getScript', 200, { at: 'mine' });
    await check('deleteScript', 204, { at: 'mine' });
    await check('listRevisions', 200, { at: 'mine' });
    await check('getMe', 401, { as: null });
    await check('listAudit', 403, { as: 'operator' });
    for (const name of ['listScripts', 'listRuns', 'listAudit', 'getMe', 'getStatus', 'getMetrics', 'getOpenApi'])
      await check(name, 200);
    expect([...untried]).toEqual([]);
  });
});
