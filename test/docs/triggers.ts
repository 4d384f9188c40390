import { join } from 'node:path';
import session from 'express-session';
import { expect } from 'vitest';
import { parse } from 'yaml';
import { boot, tempFolder } from '../support/app.js';
import { bootHttp } from '../support/http.js';
import { example } from './pages.js';
import { database, messagesOf, repositoryOf } from './support.js';

const SAYS = "$LOG.info('ran');";
const whoRan = (logs) => logs.filter(({ message }) => message === 'ran').map(({ context }) => context);

example('triggers > Startup > ts', 'runs first, and its failure stops the boot', async (code) => {
  const { logs } = await boot({ app: { 'a.ts': `/** @Startup */ ${SAYS}`, 'b.ts': code + SAYS } });
  expect(whoRan(logs)).toEqual(['script.b', 'script.a']);
  await expect(boot({ user: { 'b.ts': `${code}throw new Error('no');` } })).rejects.toMatchObject({
    code: 'STARTUP_FAILED',
  });
});

example('triggers > Once per store > ts', 'runs at the first boot only', async (code) => {
  const store = { type: 'better-sqlite3', database: join(tempFolder(), 'store.sqlite') };
  for (const expected of [['script.a'], []]) {
    const { logs, close } = await boot({ app: { 'a.ts': code + SAYS }, options: { store } });
    await close();
    expect(whoRan(logs)).toEqual(expected);
  }
});

example('triggers > Shutdown > ts', 'runs first when the app closes', async (code) => {
  const { logs, close } = await boot({ app: { 'a.ts': `/** @Shutdown */ ${SAYS}`, 'b.ts': code + SAYS } });
  expect(whoRan(logs)).toEqual([]);
  await close();
  expect(whoRan(logs)).toEqual(['script.b', 'script.a']);
});

example('triggers > HTTP sessions > ts', 'hears of a new session', async (code) => {
  const greet = (request, response) => response.end((request.session.language = 'de'));
  const setup = (app) => app.use(session({ secret: 'docs', resave: false, saveUninitialized: false }), greet);
  const { app, logs } = await boot({ app: { 'a.ts': code }, setup });
  await app.listen(0, '127.0.0.1');
  await (await fetch(await app.getUrl())).text();
  await expect.poll(() => messagesOf(logs, 'a')).toEqual(['A new visitor, whose language is de']);
});

example("triggers > The app's start and end > ts", 'hears of both', async (code) => {
  const { logs, close } = await boot({ app: { 'a.ts': code }, options: { profile: 'staging' } });
  await close();
  expect(messagesOf(logs, 'a')).toEqual([
    'application.initialized under staging',
    'application.destroyed under staging',
  ]);
});

example(
  ['metrics > A script as a gauge > ts', 'metrics > A script as a gauge > text', 'metrics > Metrics > yaml'],
  'gives the samples shown, at the path that Prometheus is told',
  async (code, samples, prometheus) => {
    const { app, url } = await bootHttp({ app: { 'a.ts': code }, imports: [database()] });
    await repositoryOf(app, 'Order').insert(
      Array.from({ length: 15 }, (_, n) => ({ status: n < 3 ? 'open' : 'shipped' })),
    );
    const address = new URL(parse(prometheus).scrape_configs[0].metrics_path, url);
    const response = await fetch(address, { headers: { authorization: 'Bearer admin' } });
    expect(await response.text()).toContain(samples);
  },
);
