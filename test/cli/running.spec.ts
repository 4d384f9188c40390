import { TypeOrmModule } from '@nestjs/typeorm';
import { DataSource } from 'typeorm';
import { expect, test } from 'vitest';
import { Engine } from '../../lib/engine.js';
import { tempFolder } from '../support/app.js';
import { bootHttp } from '../support/http.js';
import { cli } from './cli.js';

const app = {
  'echo.js': `/**
    * @Param string code
    * @Param number[] sizes
    * @Param boolean loud = false
    * @Param Filter filter?
    * @Param(secret = true) string key?
    */
    $LOG.info('Key ' + key);
    return { code, sizes, loud, filter, keyLength: key?.length };`,
  'fail.js': `throw new Error('No stock');`,
  'slow.js': `$LOG.info('Begun'); await new Promise((resolve) => setTimeout(resolve, 60_000));`,
  'guarded.js': `/** @RequiresApproval */ $LOG.info('Approved'); return 'done';`,
  'odd.js': String.raw`$LOG.info('\x1b[2J\rx'); return [{ name: '\x1b]0;title\x07\x9b', count: 1 }];`,
};

test('run converts parameters by their types, and keeps a secret off the command line', async () => {
  const { url } = await bootHttp({ app });
  const params = ['code=007', 'sizes=1.5', 'loud=true', 'filter={"a":"b=c"}'].flatMap((pair) => ['-p', pair]);
  const { code, out, err } = await cli(['run', 'echo', ...params, '--param-env', 'key=KEY', '--reason=Why', '--json'], {
    url,
    env: { KEY: 'swordfish' },
  });

  expect(code).toBe(0);
  expect(JSON.parse(out)).toMatchObject({
    reason: 'Why',
    result: { code: '007', sizes: [1.5], loud: true, filter: { a: 'b=c' }, keyLength: 9 },
    logs: [{ seq: 1 }],
  });
  expect(out + err).not.toContain('swordfish');

  const piped = await cli(['run', 'echo', '-p', 'code=', '-p', 'sizes=1', '-p', 'sizes=2', '--param-file', 'key=-'], {
    url,
    stdin: 'swordfish\r\n',
  });
  expect(JSON.parse(piped.out)).toMatchObject({ code: '', sizes: [1, 2], keyLength: 9 });
});

test('each kind of failure has its exit code, and history shows the run', async () => {
  const { url } = await bootHttp({ app, adapter: 'fastify' });
  const outcome = (code, text) => ({ code, out: '', err: expect.stringContaining(text) });

  expect(await cli(['run', 'fail'], { url })).toEqual(outcome(1, 'No stock'));
  expect(await cli(['run', 'echo', '-p', 'sizes=x'], { url })).toEqual(outcome(2, '"sizes"'));
  expect(await cli(['run', 'fial'], { url })).toEqual(outcome(2, 'fial'));
  expect(await cli(['list'], { url, token: 'wrong' })).toEqual(outcome(4, 'FLUID_SCRIPT_TOKEN'));
  expect(await cli(['eval', '-e', '1'], { url, token: 'operator' })).toEqual(outcome(4, 'eval'));
  expect((await cli(['runs', '--status', 'failed'], { url })).out).toMatch(/^ID +SCRIPT.*\n\S+ +fail +failed +admin/);
});

test('list finds the routes from a bare address, and shows parameters', async () => {
  const { url } = await bootHttp({ app, options: { http: { path: 'ops' } } });
  const moved = url.replace('http://', '').replace('fluid', 'ops/');

  expect((await cli(['--url', moved, 'list'])).out).toMatch(/guarded +app\w* +needs approval/);
  expect((await cli(['list', 'echo'], { url: moved })).out).toMatch(/sizes +number\[\] +\(required\)/);
});

test('eval takes text, a file or standard input, and no output holds an escape', async () => {
  const { url } = await bootHttp({ app });
  const source = '/** @Param integer[] n */\r\n"é" + (n[0] + 1)';
  const cwd = tempFolder({ 'a.js': Buffer.from(`\uFEFF${source}`, 'utf16le') });

  for (const args of [['-e', source], ['a.js'], []]) {
    const stdin = args.length === 0 ? source : '';
    expect(await cli(['eval', ...args, '-p', 'n=1'], { url, cwd, stdin })).toMatchObject({ code: 0, out: 'é2\n' });
  }
  expect(await cli(['eval', '-e', 'let = ;'], { url })).toMatchObject({ code: 2, err: expect.stringContaining(':1:') });

  const { out, err } = await cli(['run', 'odd'], { url });
  expect(out).toMatch(/^name +count\n\\u001b]0;title/);
  expect((out + err).replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
});

test('Ctrl-C and cancel both stop a run', async () => {
  const { url, call } = await bootHttp({ app });
  const command = cli(['run', 'slow'], { url });
  await command.said('Begun');
  command.child.kill('SIGINT');
  expect((await command).code).toBe(130);

  const id = (await cli(['run', 'slow', '--no-wait'], { url })).out.trim();
  expect(await cli(['logs', id, '--no-follow'], { url })).toMatchObject({
    code: 3,
    out: expect.stringMatching(/Begun/),
  });
  expect((await cli(['cancel', id], { url })).code).toBe(0);
  expect((await cli(['cancel', id], { url })).code).toBe(5);
  const { items } = (await call('admin', 'GET', 'api/runs')).body;
  expect(items.map(({ status }) => status)).toEqual(['cancelled', 'cancelled']);
});

test('waiting for approval is not success, and logs waits for the outcome', async () => {
  const { url, call } = await bootHttp({ app });
  const { code, out } = await cli(['run', 'guarded', '--reason', 'Please'], { url });
  expect(code).toBe(3);

  const logs = cli(['logs', out.trim()], { url });
  await logs.said('approval');
  await call('admin2', 'POST', `api/runs/${out.trim()}/approve`);
  expect(await logs).toMatchObject({ code: 0, out: expect.stringMatching(/Approved\ndone\n$/) });
});

test('a dry run says what it covered, and logs shows a late warning', async () => {
  const imports = [TypeOrmModule.forRoot({ type: 'better-sqlite3', database: ':memory:' })];
  const files = { 'drop.js': `/** @Resource DataSource db */ await db.query('DROP TABLE cart');`, 'idle.js': '' };
  const covered = await bootHttp({ app: files, imports });
  await covered.app.get(DataSource).query('CREATE TABLE cart (id integer)');
  const { out, err } = await cli(['run', 'drop', '--dry-run', '--json'], { url: covered.url });
  expect(err).toContain('Dry run: rolled back an unknown number of rows');
  expect(err).toMatch(
    /DROP .* unknown .*\nIt covered TypeORM only.*\n.*in-memory caches.*\n.*one batch,\n.*undo their changes.*saved for real/,
  );

  const runId = JSON.parse(out).id;
  const warning = { code: 'LATE_WRITE_REFUSED', message: 'Too late.', line: 2 };
  await covered.app.get(Engine).store!.write({ warnings: [{ runId, warning }] });
  const logs = await cli(['logs', runId], { url: covered.url });
  expect(logs.err).toContain('Warning LATE_WRITE_REFUSED (line 2): Too late.');

  const { url } = await bootHttp({ app: { 'idle.js': '' } });
  const blind = await cli(['run', 'idle', '--dry-run'], { url });
  expect(blind.err).toContain('Nothing was rolled back.\nNo database was covered.');
  expect(blind.err).not.toContain('no database changes');
});

test('a file of several lines is not taken for one item of a list', async () => {
  const { url } = await bootHttp({ app: { 'ids.js': '/** @Param string[] ids */ ids' } });
  const run = (stdin) => cli(['run', 'ids', '--param-file', 'ids=-', '--json'], { url, stdin });

  expect(await run('a\nb\n')).toMatchObject({ code: 2, err: expect.stringContaining('as a JSON array') });
  expect(JSON.parse((await run('[\n"a",\n"b"\n]\n')).out).result).toEqual(['a', 'b']);
  expect(JSON.parse((await run('a\n')).out).result).toEqual(['a']);
});
