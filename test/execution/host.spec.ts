import { join } from 'node:path';
import { TypeOrmModule } from '@nestjs/typeorm';
import { DataSource } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { HABITS, tryHabit } from '../stress/habit-cases.mjs';
import { boot, tempFolder } from '../support/app.js';
import { bootMain, pause, SLEEP } from './support.js';

const INSERT = 'await db.query("INSERT INTO notes VALUES (1)");';
const FS = "import { createWriteStream } from 'node:fs';";

async function bootWithNotes(body: string) {
  const { app, scripts } = await boot({
    app: { 'main.js': `/** @Transactional @Inject DataSource db @Inject("TOOL") Tool tool */\n${body}` },
    imports: [TypeOrmModule.forRoot({ type: 'better-sqlite3', database: join(tempFolder(), 'app.sqlite') })],
    providers: [{ provide: 'TOOL', useValue: { quit: (code) => process.exit(code) } }],
  });
  const db = app.get(DataSource);
  await db.query('CREATE TABLE notes (id INTEGER)');
  const outcome = await scripts.run('main').catch((error) => error.code);
  return { outcome, rows: (await db.query('SELECT * FROM notes')).length };
}

describe('what would end the process', () => {
  it.each([
    [`${INSERT} process.exit(0); ${INSERT}`, undefined, 1],
    [`${INSERT} try { tool.quit(0) } catch { ${INSERT} }`, undefined, 1],
    [`${INSERT} setTimeout(process.exit); await new Promise(() => {})`, undefined, 1],
    [`try { process.exit(0) } finally { ${INSERT} }`, undefined, 1],
    [`${INSERT} process.exit(1)`, 'SCRIPT_EXITED', 0],
    [`${INSERT} tool.quit(1)`, 'SCRIPT_EXITED', 0],
    [`${INSERT} process.exitCode = 2`, 'SCRIPT_EXITED', 0],
    [`process.exitCode = 2; ${INSERT} process.exit()`, 'SCRIPT_EXITED', 0],
    [`await $RUN.each([1, 2], async () => { ${INSERT} process.exit(0) })`, 'SCRIPT_EXITED', 0],
    [`${FS} ${INSERT} createWriteStream('/no-such-folder/a').end('a')`, 'ENOENT', 0],
  ])('commits or rolls back: %s', async (body, outcome, rows) => {
    expect(await bootWithNotes(body)).toEqual({ outcome, rows });
    expect(process.exitCode).toBeUndefined();
  });

  it.each([
    'globalThis.process.exit(1)',
    'const { process: { exit } } = global; exit(1)',
    "import * as all from 'node:process'; all.default.exit(1)",
    "(await import('process')).exit(1)",
    'await Promise.resolve(1).then(process.exit).catch(() => {})',
    'process.abort()',
  ])('fails the run: %s', async (body) => {
    const { run, notes } = await bootMain(`${body}; host.note('went on')`);
    await expect(run()).rejects.toMatchObject({ code: 'SCRIPT_EXITED' });
    expect(notes).toEqual([]);
  });

  it.each(['chdir("/")', 'umask(0)', 'on("SIGTERM", () => {})', 'once("exit", () => {})', 'removeAllListeners("a")'])(
    'refuses process.%s',
    async (call) => {
      const { run } = await bootMain(`process.${call}`);
      await expect(run()).rejects.toThrow('would change the whole app');
    },
  );

  it.each(['host.quit(0)', 'try { host.quit(0) } catch {}', '(async () => host.quit(0))().catch(() => {})'])(
    'ends only the one of several runs that calls a service which exits: %s',
    async (call) => {
      const body = `${SLEEP} await sleep(5); if (n === 2) { ${call} } await sleep(20); n`;
      const { scripts, host } = await bootMain(body, { header: '@Param number n' });
      Object.assign(host, { quit: (code) => process.exit(code) });
      const results = await Promise.all([0, 1, 2, 3].map((n) => scripts.run('main', { n })));
      expect(results).toEqual([0, 1, undefined, 3]);
    },
  );

  it('ends the timers of a run that is over, and logs a late failure', async () => {
    const { run, notes, logs } = await bootMain('setInterval(() => { host.note(1); process.exit(3) }, 1); 1');
    expect(await run()).toBe(1);
    await pause(50);
    expect(notes).toEqual([1]);
    expect(logs.filter(({ message }) => message.includes('process.exit(3) after its run had ended'))).toHaveLength(1);
  });

  it('gives process its own methods back when the app closes', async () => {
    const before = [process.exit, process.abort, process.kill];
    const { close } = await boot();
    await close();
    expect([process.exit, process.abort, process.kill]).toEqual(before);
  });

  it('leaves an optional chain on an import as it is', async () => {
    const { run } = await bootMain("import fs from 'node:fs'; [fs.nothing?.().on('a').b, fs?.existsSync('/')]");
    expect(await run()).toEqual([undefined, true]);
  });

  it('refuses a heapShare that is not a share', async () => {
    await expect(boot({ options: { limits: { heapShare: 85 } } })).rejects.toThrow(/heapShare.*at most 1/);
  });
});

describe('in a process of its own, with a heap of 128 MiB', () => {
  it.each([
    'exit by a saved reference',
    'the app exits on an event',
    "the app's socket fails",
    'exit by an awaited yargs command',
    'the app exits beside a package',
    'what the app opens for a run fails',
    'mapped stream',
    'client of its own pool',
    'connection in a callback',
    'stream that nothing watches',
    'two pipes to stdout',
    'missing tool',
    'refused socket, not awaited',
    'collecting in $STATE',
    'collecting in a Map',
    'garbage in a full app',
  ])('%s', { timeout: 60_000 }, async (name) => {
    expect(await tryHabit(name)).toMatch(HABITS[name].expected);
  });
});

it.each([0, 3])('ends the run that calls a kept function which exits with %i', async (code) => {
  const { run, notes } = await bootMain(`if (!$STATE.quit) return void ($STATE.quit = () => process.exit(${code}));
    await host.later(1); try { $STATE.quit() } catch { host.note('caught') } host.note('went on')`);
  await run();
  const outcome = await run().catch((error) => error.code);
  expect([outcome, notes]).toEqual([code === 0 ? undefined : 'SCRIPT_EXITED', [1]]);
});
