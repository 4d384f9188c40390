import { join } from 'node:path';
import { TypeOrmModule } from '@nestjs/typeorm';
import { DataSource, EntitySchema } from 'typeorm';
import { describe, expect, test } from 'vitest';
import { Note, sqlite } from '../../database/support.js';
import { boot, tempFolder } from '../../support/app.js';
import { bootHttp } from '../../support/http.js';

const SOON = { timeout: 15_000 };
const key = { type: Number, primary: true };
const Cell = new EntitySchema<any>({ name: 'Cell', columns: { x: key, y: key } });
const range = (count) => Array.from({ length: count }, (_, index) => index + 1);

describe('$RUN.each', () => {
  async function withRows() {
    const imports = [TypeOrmModule.forRoot({ ...(await sqlite()), entities: [Note, Cell], synchronize: true } as any)];
    const { app, scripts } = await boot({ imports });
    await app.get(DataSource).manager.insert(
      Note,
      range(10).map((id) => ({ id, label: `n${id}` })),
    );
    await app.get(DataSource).manager.insert(
      Cell,
      range(3).flatMap((x) => range(3).map((y) => ({ x, y }))),
    );
    const header = '/** @Inject Repository<Note> notes @Inject Repository<Cell> cells */ const seen = [];';
    return (body, options?) => scripts.evaluate(header + body, {}, options);
  }

  test('takes no rest in a dry run, and still lets the app work between batches', async () => {
    const run = await withRows();
    const body = `const visit = (n) => { seen.push(n); setImmediate(() => seen.push('turn')); };
      await $RUN.each([1, 2], visit, { batchSize: 1, throttle: '1h' });
      return [...seen];`;
    expect(await run(body, { dryRun: true })).toEqual([1, 'turn', 2, 'turn']);
  });

  test('skips no row that shifts, and follows conditions and composite keys', async () => {
    const run = await withRows();
    const walk = (source, visit, more = '') =>
      run(`await $RUN.each(${source}, ${visit}, { batchSize: 2, ${more} }); seen`);
    const either = `notes.createQueryBuilder('n').where('n.id < 4').orWhere('n.id > 8')`;
    expect(await walk(either, '({ id }) => seen.push(id)')).toEqual([1, 2, 3, 9, 10]);
    expect(await walk('cells', '({ x, y }) => seen.push(10 * x + y)')).toEqual([11, 12, 13, 21, 22, 23, 31, 32, 33]);
    expect(await walk('cells', '({ x }) => seen.push(x)', 'where: [{ y: 1 }, { x: 3, y: 2 }]')).toEqual([1, 2, 3, 3]);
    expect(await walk('notes', 'async (note) => { seen.push(note.id); notes.remove(note); }')).toEqual(range(10));
  });

  test('counts the time limit for each batch', async () => {
    const run = await withRows();
    const napping = (ms) =>
      `$RUN.each(Array(8).fill(${ms}), (ms) => new Promise((done) => setTimeout(done, ms)), { batchSize: 1, throttle: 60 })`;
    expect(await run(napping(20), { timeout: 400 })).toBe(8);
    await expect(run(napping(5000), { timeout: 50 })).rejects.toMatchObject({ code: 'SCRIPT_TIMED_OUT' });
  });

  test.each([
    ['7, () => {}', /takes a repository/],
    ['[], () => {}, { batchsize: 1 }', /Did you mean "batchSize"/],
    ['[], () => {}, { throttle: "soon" }', /throttle/],
    ["notes.createQueryBuilder('n').orderBy('n.label'), () => {}", /Remove its order/],
    ["notes.createQueryBuilder('n').select('n.id', 'id'), () => {}", /not raw rows/],
  ])('refuses (%s)', async (args, message) => {
    await expect((await withRows())(`$RUN.each(${args})`)).rejects.toThrow(message);
  });
});

describe('a task', () => {
  const task = (annotations = '', items = '[1, 2, 3, 4, 5, 6]') => `/** ${annotations} @Inject("SEEN") Seen seen */
    import { mark } from './_mark.js';
    $LOG.info('begun');
    const first = await $RUN.each(['a'], (item) => seen.push(item));
    first + await $RUN.each(${items}, (item) => seen.push(mark + item), { batchSize: 2, throttle: seen.rest });`;

  function machine() {
    const seen = Object.assign([] as string[], { rest: 60_000 });
    const options = { store: { type: 'better-sqlite3', database: join(tempFolder(), 'store.sqlite') } };
    async function start(source, mark = 'old') {
      const app = { 'task.js': source, '_mark.js': `export const mark = '${mark}';` };
      const booted = await bootHttp({ app, options, providers: [{ provide: 'SEEN', useValue: seen }] });
      const post = (path, body = {}, as = 'operator') => booted.call(as, 'POST', `api/${path}`, body);
      const read = async (id) => (await booted.call('admin', 'GET', `api/runs/${id}`)).body;
      async function begin(body?) {
        const { id } = (await post('scripts/task/runs', { wait: false, ...body })).body;
        await expect
          .poll(() => read(id), SOON)
          .toMatchObject({ progress: { done: 2, total: 6, secondsLeft: expect.any(Number) } });
        return id;
      }
      return { ...booted, post, read, begin };
    }
    return { seen, start };
  }

  test('pauses, resumes, and after a deploy goes on with the text that it began with', async () => {
    const { seen, start } = machine();
    const before = await start(task());
    const id = await before.begin();
    expect((await before.post(`runs/${id}/pause`, {}, 'only-run')).status).toBe(403);
    expect((await before.post(`runs/${id}/resume`)).status).toBe(409);
    expect((await before.post(`runs/${id}/pause`)).body.status).toBe('paused');
    expect([...seen]).toEqual(['a', 'old1', 'old2']);
    await before.post(`runs/${id}/resume`);
    await expect.poll(() => before.read(id), SOON).toMatchObject({ status: 'running', progress: { done: 4 } });
    await before.close();

    seen.rest = 0;
    const after = await start('"replaced"', 'new');
    await expect.poll(() => after.read(id), SOON).toMatchObject({ status: 'succeeded', result: 7 });
    expect([...seen]).toEqual(['a', ...range(6).map((item) => `old${item}`)]);
    expect((await after.read(id)).logs.map(({ seq }) => seq)).toEqual([1, 2, 3]);
    const { items } = (await after.call('admin', 'GET', 'api/audit?outcome=allowed')).body;
    expect(items.map(({ action }) => action)).toEqual(['resume', 'pause', 'run']);
  });

  test('can be cancelled while paused, and fails rather than skip items of an array that has changed', async () => {
    const { seen, start } = machine();
    const { post, read, begin } = await start(task('', '[1, 2, 3, 4, 5, 6].map((n) => n + seen.length)'));
    const id = await begin();
    await post(`runs/${id}/pause`);
    await post(`runs/${id}/resume`);
    await expect
      .poll(() => read(id), SOON)
      .toMatchObject({ error: { message: expect.stringContaining('cannot go on after item 2') } });
    expect(seen).toHaveLength(3);

    const other = await begin();
    await post(`runs/${other}/pause`);
    await post(`runs/${other}/cancel`);
    expect((await read(other)).status).toBe('cancelled');
  });

  test.each([
    ['a dry run', '', { dryRun: true }],
    ['one transaction', '@Transactional', {}],
    ['a run with a secret', '@Param(secret = true) string key', { params: { key: 'hunter2' } }],
  ])('stores no checkpoint in %s', async (_what, annotations, body) => {
    const held = `/** ${annotations} */
      await $RUN.each([1, 2, 3, 4, 5, 6], (n) => n < 3 || new Promise(() => {}), { batchSize: 2 });`;
    const { post, begin } = await machine().start(held);
    const id = await begin(body);
    expect((await post(`runs/${id}/pause`)).body.message).toContain('Only a run that has stored a checkpoint');
    expect((await post(`runs/${id}/cancel`)).body.status).toBe('cancelled');
  });
});
