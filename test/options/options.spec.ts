import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { EventEmitter2, EventEmitterModule } from '@nestjs/event-emitter';
import { Test } from '@nestjs/testing';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { FluidScriptModule, ScriptService } from '../../lib/index.js';
import { boot, tempFolder } from '../support/app.js';
import { bootNoting, failureOf, messages, moduleOf, noting, script } from '../module/support.js';

function startedIn(folder, entryFile = join(folder, 'dist/main.js')) {
  const [cwd, entry] = [process.cwd(), process.argv[1]];
  process.chdir(folder);
  process.argv[1] = entryFile;
  onTestFinished(() => {
    process.chdir(cwd);
    process.argv[1] = entry;
  });
}

describe('a wrong option', () => {
  it.each([
    [{ appLibary: 'x' }, /`appLibary` does not exist.*appLibrary/],
    [{ appLibrary: 3 }, /`appLibrary` must be a folder/],
    [{ appLibrary: [''] }, /`appLibrary` must be a folder/],
    [{ appLibrary: 'no/such/folder' }, /`appLibrary` names a folder that does not exist/],
    [{ userLibrary: '' }, /`userLibrary` must be a string/],
    [{ watch: 'true' }, /`watch` must be true or false/],
    [{ packages: [] }, /`packages` must be an object/],
    [{ packages: { shop: 1 } }, /`packages\["shop"\]` must be an object or a module specifier/],
    [{ resources: { db: {} } }, /`resources\["db"\]` must have exactly one of the keys dataSource, value and token/],
    [{ profile: null }, /`profile` must be a string/],
    [{ triggers: 'off' }, /`triggers` must be true, false or an object/],
    [{ triggers: { schedules: false } }, /`triggers.schedules` does not exist.*schedule/],
    [{ triggers: { events: 0 } }, /`triggers.events` must be true or false/],
    ...[0, -1, NaN, 'soon', null].map((timeout) => [{ timeout }, /`timeout` must be milliseconds/]),
    [{ limits: 5 }, /`limits` must be an object/],
    [{ limits: { callDepth: 1.5 } }, /`limits.callDepth` must be a whole number/],
    [{ limits: { sourceByte: 1 } }, /`limits.sourceByte` does not exist.*sourceBytes/],
  ] as any[])('stops the boot: %j', async (options, message) => {
    const error = await failureOf(boot({ options }));
    expect(error.code).toBe('INVALID_OPTIONS');
    expect(error.message).toMatch(message);
  });

  it('includes libraries that overlap', async () => {
    const folder = tempFolder({ 'inner/a.js': '1' });
    const inner = join(folder, 'inner');
    await expect(boot({ options: { appLibrary: [inner, folder] } })).rejects.toThrow(/`appLibrary`.*overlaps/);
    await expect(boot({ options: { appLibrary: folder, userLibrary: inner } })).rejects.toThrow(
      /`userLibrary`.*overlaps/,
    );
  });

  it('includes a user library that would become the default library', async () => {
    startedIn(tempFolder());
    const options = { appLibrary: undefined, userLibrary: 'fluid-scripts/user' };
    await expect(boot({ options })).rejects.toThrow(/`userLibrary`.*overlaps/);
    expect(existsSync('fluid-scripts')).toBe(false);
  });
});

describe('the default library', () => {
  const options = { appLibrary: undefined };

  it.each([
    ['working directory', { 'fluid-scripts/a.js': '"working directory"', 'dist/fluid-scripts/a.js': '0' }],
    ['folder of the entry file', { 'dist/fluid-scripts/a.js': '"folder of the entry file"' }],
  ])('is found in the %s', async (place, files) => {
    startedIn(tempFolder(files));
    expect(await (await boot({ options })).scripts.run('a')).toBe(place);
  });

  it('is only a warning when missing, and nothing is written', async () => {
    startedIn(tempFolder());
    const { logs } = await boot({ options });
    expect(messages(logs, 'warn')).toEqual([expect.stringContaining('There is no application library')]);
    expect(readdirSync('.')).toEqual([]);
  });

  it('is not missed by an app that asks for none', async () => {
    expect(messages((await boot({ options: { appLibrary: [] } })).logs, 'warn')).toEqual([]);
  });
});

describe('options that are right', () => {
  it.each([
    ['staging', 'staging'],
    ['', 'production'],
  ])('take the profile from NODE_ENV=%s', async (value, profile) => {
    vi.stubEnv('NODE_ENV', value);
    onTestFinished(() => void vi.unstubAllEnvs());
    const { logs } = await boot({ app: { 'a.js': script('@Disabled') }, options: { triggers: { events: false } } });
    expect(logs.filter(({ context }) => context === 'FluidScript').map(({ message }) => message)).toEqual([
      `Profile "${profile}": loaded 1 script (a)`,
      'a is off: it is marked @Disabled',
      'Triggers that are switched off: events',
    ]);
  });

  it('set the default time limit', async () => {
    const { scripts } = await boot({ app: { 'a.js': 'await new Promise(() => {})' }, options: { timeout: '20ms' } });
    await expect(scripts.run('a')).rejects.toMatchObject({ code: 'SCRIPT_TIMED_OUT' });
  });

  it.each([
    [false, ['call']],
    [{ startup: false, events: undefined }, ['event', 'call']],
    [{ events: false }, ['startup', 'call', 'shutdown']],
  ])('switch triggers off: %j', async (triggers, expected) => {
    const { app, scripts, seen, close } = await bootNoting({
      app: { 'a.js': noting('@Startup @Shutdown @Observes("go")', 'seen.push($RUN.trigger)') },
      imports: [EventEmitterModule.forRoot()],
      options: { triggers },
    });
    await app.get(EventEmitter2).emitAsync('go');
    await scripts.run('a');
    await close();
    expect(seen).toEqual(expected);
  });
});

describe('importing the module', () => {
  it('takes options from an async factory', async () => {
    const folder = { provide: 'FOLDER', useValue: tempFolder({ 'a.js': '7' }) };
    const fluid = FluidScriptModule.forRootAsync({
      imports: [moduleOf({ providers: [folder], exports: [folder] })],
      inject: ['FOLDER'],
      useFactory: async (appLibrary) => ({ appLibrary }),
    });
    const app = await (await Test.createTestingModule({ imports: [fluid] }).compile()).init();
    onTestFinished(() => app.close());
    expect(await app.get(ScriptService).run('a')).toBe(7);
  });

  it('needs that factory', () => {
    expect(() => FluidScriptModule.forRootAsync({} as any)).toThrow('`useFactory` is missing');
  });

  it('twice is refused', async () => {
    const imports = [moduleOf({ imports: [FluidScriptModule.forRoot()] })];
    await expect(boot({ imports })).rejects.toThrow('imported more than once');
  });

  it('again without options is harmless', async () => {
    const imports = [moduleOf({ imports: [FluidScriptModule] })];
    const { seen } = await bootNoting({ imports, app: { 'a.js': noting('@Startup', 'seen.push(1)') } });
    expect(seen).toEqual([1]);
  });

  it("hides none of the app's classes", async () => {
    class Lifecycle {}
    const app = { 'a.js': script('@Inject Lifecycle lifecycle', 'lifecycle') };
    expect(await (await boot({ app, providers: [Lifecycle] })).scripts.run('a')).toBeInstanceOf(Lifecycle);
  });
});
