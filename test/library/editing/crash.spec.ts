import { fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it, onTestFinished } from 'vitest';
import { eventually } from '../../module/support.js';
import { tempFolder } from '../../support/app.js';

const APP = fileURLToPath(new URL('killed-app.mjs', import.meta.url));
const TOKEN = randomUUID();
const NAMES = ['a', 'b', 'c'];
const SAVES_BEFORE_KILL = [4, 11, 25];

const textOf = (version) => `// ${version}\n${`// ${'x'.repeat(100)}\n`.repeat(400)}${version}`;
const versionOf = (text) => Number(text.split('\n').at(-1));

async function start(args) {
  const child = fork(APP, [...args, TOKEN], { execArgv: [] });
  const exited = once(child, 'exit');
  const kill = () => (child.kill('SIGKILL'), exited);
  onTestFinished(async () => void (await kill()));
  const [url] = await Promise.race([once(child, 'message'), exited]);
  expect(url).toMatch(/^http:/);

  /** Undefined when no whole answer came. */
  const call = (method, path, body?): Promise<any> =>
    fetch(`${url}/fluid/api/${path}`, {
      method,
      headers: { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' },
      body: JSON.stringify(body),
    })
      .then(async (response) => ({ status: response.status, body: await response.json() }))
      .catch(() => undefined);

  async function all(path, cursor = '') {
    const { items, next } = (await call('GET', `${path}?limit=200${cursor && `&cursor=${cursor}`}`)).body;
    return next ? [...items, ...(await all(path, encodeURIComponent(next)))] : items;
  }
  return { call, all, kill };
}

/** Saves and runs at once, and kills the app in the midst of it. Adds what was acknowledged to `acked`. */
async function workUntilKilled({ call, kill }, saves, acked) {
  const endless = await call('POST', 'scripts/endless/runs', { wait: false });
  expect(endless.status).toBe(202);
  acked.runs.set(endless.body.id, 'interrupted');
  const enough = acked.saves.length + saves;

  async function keepSaving(name) {
    for (;;) {
      const version = ++acked.sent;
      const answer = await call('PUT', `scripts/${name}`, { source: textOf(version) });
      if (!answer) return;
      expect([200, 201]).toContain(answer.status);
      // A moment later, so that the kill does not always fall at the start of the next save.
      if (acked.saves.push({ name, version, revision: answer.body.revision }) === enough) setTimeout(kill, saves);
    }
  }
  async function keepRunning() {
    for (let answer; (answer = await call('POST', 'scripts/quick/runs', {}));) {
      expect(answer.status).toBe(200);
      acked.runs.set(answer.body.id, 'succeeded');
    }
  }
  await Promise.all([...NAMES.map(keepSaving), keepRunning(), keepRunning()]);
  await kill();
}

async function expectNothingLost({ all }, folder, acked) {
  const audit = await all('audit');
  for (const file of readdirSync(folder).filter((each) => !each.startsWith('.'))) {
    const text = readFileSync(join(folder, file), 'utf8');
    expect(text).toBe(textOf(versionOf(text)));
  }
  for (const name of NAMES) {
    const onDisk = readFileSync(join(folder, `${name}.js`), 'utf8');
    const revisions = await all(`scripts/${name}/revisions`);
    expect(revisions[0].source).toBe(onDisk);
    for (const { version, revision } of acked.saves.filter((save) => save.name === name)) {
      expect(versionOf(onDisk)).toBeGreaterThanOrEqual(version);
      expect(revisions.filter((each) => each.revision === revision)).toMatchObject([
        { author: 'ada', source: textOf(version) },
      ]);
    }
    // Also a save that reached the disk and was never answered.
    const audited = audit.filter(({ actor, script }) => actor === 'ada' && script === name).map(({ detail }) => detail);
    expect(audited).toEqual(expect.arrayContaining(revisions.map(({ revision }) => `revision ${revision}`)));
  }
  await eventually(async () => {
    const statuses = new Map((await all('runs')).map(({ id, status }) => [id, status]));
    expect(new Set([...statuses.values(), 'succeeded'])).toEqual(new Set(['succeeded', 'interrupted']));
    for (const [id, status] of acked.runs) expect(statuses.get(id)).toBe(status);
    expect(audit.map(({ runId }) => runId)).toEqual(expect.arrayContaining([...statuses.keys()]));
  });
}

it('loses nothing that it acknowledged when it is killed during saves and runs', async () => {
  const library = tempFolder({ 'quick.js': '$LOG.info("hello"); 1', 'endless.js': 'await new Promise(() => {})' });
  const folder = tempFolder();
  const args = [library, folder, join(tempFolder(), 'store.sqlite')];
  const acked = { sent: 0, saves: [], runs: new Map() };
  let app = await start(args);
  for (const saves of SAVES_BEFORE_KILL) {
    await workUntilKilled(app, saves, acked);
    app = await start(args);
    await expectNothingLost(app, folder, acked);
  }
}, 120_000);
