import { readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { tempFolder } from '../support/app.js';
import { cli, fakeApp } from './cli.js';

const run = { id: 'r1', script: 'Job', status: 'running' };
const event = (name, data) => `event: ${name}\ndata: ${JSON.stringify(data)}\n\n`;
const line = (seq) => event('log', { seq, time: 'T', level: 'log', message: `line ${seq}` });
const stream = (response) => response.writeHead(200, { 'content-type': 'text/event-stream' });

test('a broken stream goes on from its last whole line, and the run is not started again', async () => {
  const app = await fakeApp(({ url }, response) => {
    if (!url.includes('/events')) return run;
    if (url.endsWith('after=0')) stream(response).write(`${line(1)}event: log\ndata: {"se`, () => response.destroy());
    else stream(response).end(line(1) + line(2) + event('end', { ...run, status: 'succeeded' }));
  });
  const { code, err } = await cli(['run', 'Job'], app);

  expect(code).toBe(0);
  expect(err.match(/line \d|Reconnecting/g)).toEqual(['line 1', 'Reconnecting', 'line 2']);
  expect(app.requests.filter((request) => request.startsWith('POST'))).toHaveLength(1);
});

test('a second Ctrl-C leaves at once, though the app does not answer the first', async () => {
  const app = await fakeApp(({ url }, response) => {
    if (url.endsWith('/runs')) return run;
    if (url.includes('/events')) stream(response).write(line(1));
  });
  const command = cli(['run', 'Job'], app);
  await command.said('line 1');
  command.child.kill('SIGINT');
  await command.said('Cancelling');
  await sleep(250);
  command.child.kill('SIGINT');

  expect(await command).toMatchObject({ code: 130, err: expect.stringContaining('may still be going') });
});

test('the token follows no redirect and shows in no message', async () => {
  const token = 'a-long-secret-token';
  const other = await fakeApp(() => ({ items: [] }));
  const app = await fakeApp((_, response) => void response.writeHead(307, { location: `${other.url}/${token}` }).end());
  const redirected = await cli(['list', '--json'], { ...app, token });
  const malformed = await cli(['list'], { ...app, token: `${token}\nx` });

  expect(redirected).toMatchObject({ code: 2, err: expect.stringContaining('Redirects are not followed') });
  expect(malformed.code).toBe(2);
  expect(JSON.stringify([redirected, malformed])).not.toContain(token);
  expect(other.requests).toEqual([]);
});

test('a page that is not the API, and an app that is down, are not success', async () => {
  const app = await fakeApp((_, response) => void response.end('<html>Sign in</html>'));
  expect(await cli(['run', 'Job'], app)).toMatchObject({ code: 2, err: expect.stringContaining('Check the address') });

  app.stop();
  expect(await cli(['list'], app)).toMatchObject({ code: 6, err: expect.stringContaining('Is the app running?') });
});

test('pull writes nothing outside its folder, whatever the app calls a file', async () => {
  const cwd = tempFolder({ 'in/.keep': '', 'out/.keep': '' });
  symlinkSync(join(cwd, 'out'), join(cwd, 'in/link'));
  const files = ['../out/a.js', join(cwd, 'out/b.js'), 'link/c.js', 'x\\..\\d.js', '.git/e.js', 'package.json'];
  const items = files.map((file, name) => ({ name: String(name), file, library: 'user', params: [], source: '1' }));
  const app = await fakeApp(({ url }) => items[url.split('/').at(-1)] ?? { items });
  const { code, out } = await cli(['pull', 'in', '--force', '--json'], { ...app, cwd });

  expect(code).toBe(2);
  expect(JSON.parse(out).items.map(({ result }) => result)).toEqual(files.map(() => 'failed'));
  expect(readdirSync(join(cwd, 'out'))).toEqual(['.keep']);
  expect(readdirSync(join(cwd, 'in'))).toEqual(['.keep', 'link']);
});

test('no command loads Nest or TypeORM', async () => {
  const env = { NODE_DEBUG: 'esm,module' };
  const app = await fakeApp(() => ({ items: [] }));
  const cwd = tempFolder({ 'a.js': '1' });
  for (const args of [['list'], ['eval', 'a.js'], ['push', '.'], ['pull', '.']]) {
    const { err } = await cli(args, { ...app, env, cwd });
    expect(err).toContain(`parts/${args[0]}-`);
    expect(err).not.toMatch(/node_modules\/(@nestjs|typeorm)/);
  }
});
