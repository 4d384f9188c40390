import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cli } from '../../cli/cli.js';
import { tempFolder } from '../../support/app.js';
import { ADAPTERS, bootHttp } from '../../support/http.js';

const ID = '1909000000000000123';
const EXACT = { id: ID, price: '0.12345678901234567890', due: '2026-01-31' };
const FORMATS = `@Param(format = "bigint") string id?
  @Param(format = "decimal", min = 0) string price?
  @Param(format = "day") string due?`;
const app = {
  'echo.js': `/** ${FORMATS}
    @Param number amount? @Param any extra? @Param string[] names? @Param string note? */
    return { id, price, due, amount, extra, names, note };`,
  'guarded.js': `/** @RequiresApproval ${FORMATS} */ return { id, price, due };`,
};
const RUN = 'api/scripts/echo/runs';
const SOON = { timeout: 15_000 };

describe.each(ADAPTERS)('on %s', (adapter) => {
  test('a body with a number that would be rounded is refused, and says where', async () => {
    const { call } = await bootHttp({ adapter, app });
    for (const [params, place] of [
      [`{"amount":${ID}}`, 'params.amount'],
      ['{"amount":19.999999999999999999}', 'params.amount'],
      [`{"note":"\\"${ID}","extra":{"a":[1,{"b":-${ID}}]}}`, 'params.extra.a.1.b'],
      ['{"extra":1e999}', 'params.extra'],
    ]) {
      const { status, body } = await call('admin', 'POST', RUN, `\uFEFF{"params":${params}}`);
      expect([status, body.message]).toEqual([400, expect.stringContaining(`${place} has more digits`)]);
    }
    expect((await call('admin', 'GET', 'api/runs')).body.items).toEqual([]);
    const params = { ...EXACT, amount: 0.1 + 0.2, extra: [6.02e23, Number.MAX_SAFE_INTEGER] };
    expect((await call('admin', 'POST', RUN, { params })).body.result).toEqual(params);
  });
});

test.each([
  [true, 'has more digits', 200],
  [false, 'may have been rounded', 400],
])('behind a platform that parses first (raw body kept: %s)', async (keepsRaw, words, longFractionStatus) => {
  const parseFirst = async (request, _, next) => {
    const bytes = Buffer.concat(await request.toArray());
    Object.assign(request, { body: JSON.parse(String(bytes)), rawBody: keepsRaw ? bytes : undefined });
    next();
  };
  const { call } = await bootHttp({ app, setup: (nest) => nest.use(parseFirst) });
  const send = (number) => call('admin', 'POST', RUN, `{"params":{"extra":[${number}]}}`);
  for (const number of [ID, ID + ID, EXACT.price]) expect((await send(number)).body.message).toContain(words);
  expect((await send('19.90, 9007199254740991')).body.result).toEqual({ extra: [19.9, Number.MAX_SAFE_INTEGER] });
  expect((await send(0.1 + 0.2)).status).toBe(longFractionStatus);
});

test('the command line sends exact text, and refuses what it would round', async () => {
  const { url, call } = await bootHttp({ app });
  const cwd = tempFolder({ 'extra.json': `{"id": ${ID}}\n`, 'note.txt': '\uFEFFa\r\nb\r\n' });
  const run = (...args) => cli(['run', 'echo', ...args], { url, cwd });
  for (const args of [
    ['-p', `amount=${ID}`],
    ['-p', `extra=${ID}`],
    ['-p', `names=[${ID}]`],
    ['--param-file', 'extra=extra.json'],
  ]) {
    expect(await run(...args)).toMatchObject({ out: '', err: expect.stringMatching(/more digits[^]*"bigint"/) });
  }
  expect((await call('admin', 'GET', 'api/runs')).body.items).toEqual([]);
  const pairs = Object.entries({ ...EXACT, names: ID, extra: `"${ID}"` }).flatMap((pair) => ['-p', pair.join('=')]);
  const { out } = await run(...pairs, '--param-file', 'note=note.txt', '--json');
  expect(JSON.parse(out).result).toEqual({ ...EXACT, names: [ID], extra: ID, note: 'a\r\nb' });
});

test('formats are described, documented and completed', async () => {
  const { call } = await bootHttp({ app });
  const { params } = (await call('admin', 'GET', 'api/scripts/guarded')).body;
  expect(params.map(({ format }) => format)).toEqual(['bigint', 'decimal', 'day']);
  const { paths } = (await call('admin', 'GET', 'api/openapi.json')).body;
  const { schema } = paths['/api/scripts/guarded/runs'].post.requestBody.content['application/json'];
  expect(schema.properties.params.properties).toEqual({
    id: { type: 'string', pattern: '^-?\\d+$' },
    price: { type: 'string', pattern: '^-?\\d+(?:\\.\\d+)?$' },
    due: { type: 'string', pattern: expect.any(String), format: 'date' },
  });
  for (const source of ['/** @Param(format = ', '/** @Param(format = "']) {
    const { items } = (await call('admin', 'POST', 'api/language/complete', { source })).body;
    expect(items.map(({ label }) => label).sort()).toEqual(['bigint', 'day', 'decimal']);
  }
});

const storeOptions = () => ({ store: { type: 'better-sqlite3', database: join(tempFolder(), 'store.sqlite') } });

test('values wait for approval across a restart, unchanged', async () => {
  const settings = { app, options: storeOptions() };
  const before = await bootHttp(settings);
  const { id } = (await before.call('admin', 'POST', 'api/scripts/guarded/runs', { params: EXACT })).body;
  await before.close();
  const { call } = await bootHttp(settings);
  await call('admin2', 'POST', `api/runs/${id}/approve`, {});
  await expect.poll(async () => (await call('admin', 'GET', `api/runs/${id}`)).body.result, SOON).toEqual(EXACT);
});

test.each([
  ['by hand', '', EXACT],
  ['by its schedule', '@Schedule("* * * * * *")', {}],
])('a task that was started %s resumes with the values that it began with', async (_, trigger, params) => {
  const seen: unknown[] = [];
  // More than its share of the limit, to which a record's parameters are otherwise cut.
  const note = 'x'.repeat(400);
  const task = `/** ${trigger} ${FORMATS}
    @Param string note = "${note}" @Inject("SEEN") Seen seen */
    $RUN.each([1, 2], (n) => seen.push({ n, id, price, due, note }), { batchSize: 1, throttle: '1h' })`;
  const settings = {
    app: { 'task.js': task },
    options: { ...storeOptions(), limits: { paramsBytes: 1000 } },
    providers: [{ provide: 'SEEN', useValue: seen }],
  };
  const before = await bootHttp(settings);
  if (!trigger) await before.call('admin', 'POST', 'api/scripts/task/runs', { params, wait: false });
  await expect.poll(() => seen, SOON).toHaveLength(1);
  await before.close();
  await bootHttp(settings);
  await expect.poll(() => seen.length, SOON).toBeGreaterThan(1);
  expect(seen.slice(0, 2)).toEqual([1, 2].map((n) => ({ n, ...params, note })));
});
