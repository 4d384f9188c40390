import { Inject, Injectable } from '@nestjs/common';
import { ScheduleModule, SchedulerRegistry } from '@nestjs/schedule';
import { TypeOrmModule } from '@nestjs/typeorm';
import { describe, expect, it } from 'vitest';
import { bootNoting, eventually, failureOf, gate, messages, noting, script } from '../../module/support.js';

const step = (header, name) => noting(header, `await new Promise((done) => setTimeout(done, 2)); seen.push("${name}")`);
const failing = (header) => script(header, 'throw new Error("out of tea")');

describe('@Startup', () => {
  it('runs by order and then name across both libraries, and never again', async () => {
    const { seen, scripts } = await bootNoting({
      app: {
        'a.js': step('@Startup', 'a'),
        'C.js': step('@Startup(order = 2)', 'C'),
        'x.js': step('@Startup @Disabled', 'x'),
      },
      user: {
        'b.js': step('@Startup(order = 2)', 'b'),
        'd.js': step('@Startup(order = 10)', 'd'),
        'e.js': step('@Startup(order = -1)', 'e'),
      },
    });
    await scripts.save('b', step('@Startup', 'again'));
    await scripts.enable('x');
    await scripts.reload();
    expect(seen).toEqual(['e', 'b', 'C', 'd', 'a']);
  });

  it("comes after the host's onModuleInit, and before listening and ticks", async () => {
    const seen: any[] = [];
    @Injectable()
    class Host {
      onModuleInit() {
        seen.push('init');
      }
    }
    const header = ['@Startup', '@Inject HttpAdapterHost http', '@Inject SchedulerRegistry jobs'];
    const app = {
      'a.js': noting(header, 'seen.push(http.httpAdapter.getHttpServer().listening, jobs.getCronJobs().size)'),
      'tick.js': script('@Schedule("* * * * * *")'),
    };
    await bootNoting({ app, providers: [Host], setup: (nest) => nest.listen(0, '127.0.0.1') }, seen);
    expect(seen).toEqual(['init', false, 0]);
  });

  it.each([{ app: { 'a.js': failing('@Startup') } }, { user: { 'a.js': failing('@Startup(required = true)') } }])(
    'stops the boot when a required script fails',
    async (files: any) => {
      const seen = [];
      const app = { ...files.app, 'z.js': step('@Startup @Shutdown', 'z') };
      const error = await failureOf(bootNoting({ ...files, app }, seen));
      expect(error).toMatchObject({ code: 'STARTUP_FAILED', cause: { message: 'out of tea' } });
      expect(seen).toEqual([]);
    },
  );

  it('logs any other failure and goes on', async () => {
    const { seen, logs } = await bootNoting({
      app: { 'a.js': failing('@Startup(required = false)'), 'z.js': step('@Startup', 'z') },
      user: { 'b.js': failing('@Startup') },
    });
    expect(seen).toEqual(['z']);
    expect(messages(logs, 'error')).toEqual(Array(2).fill(expect.stringMatching(/at startup.*out of tea/)));
  });

  it('respects what an earlier script did to a later one', async () => {
    const header = ['@Startup(order = 1)', '@Inject ScriptService scripts'];
    const { seen } = await bootNoting({
      app: { 'first.js': script(header, 'scripts.remove("a"); scripts.disable("b"); scripts.save("c", "1");') },
      user: Object.fromEntries([...'abcd'].map((name) => [`${name}.js`, step('@Startup', name)])),
    });
    expect(seen).toEqual(['d']);
  });

  it('starts nothing more when the app closes during the boot', async () => {
    const seen: any[] = [];
    const { open, provider } = gate();
    const app = {
      'a.js': noting(['@Startup', '@Inject("GATE") Gate gate'], 'seen.push("a"); await gate.opened;'),
      'b.js': step('@Startup @Schedule("* * * * * *")', 'b'),
    };
    const setup = (nest) => void eventually(() => expect(seen).toEqual(['a'])).then(() => nest.close());
    const opener = { provide: 'OPENER', useValue: { beforeApplicationShutdown: () => open() } };
    const booted = await bootNoting(
      { app, imports: [ScheduleModule.forRoot()], providers: [provider, opener], setup },
      seen,
    );
    expect(seen).toEqual(['a']);
    expect(booted.app.get(SchedulerRegistry).getCronJobs().size).toBe(0);
  });
});

describe('closing', () => {
  const database = () => TypeOrmModule.forRoot({ type: 'better-sqlite3', database: ':memory:' });
  const query = 'await new Promise((done) => setTimeout(done, 20)); seen.push(...(await ds.query("select 1 as one")));';

  it.each(['imports', 'importsAfter'])('runs @Shutdown in order before TypeORM in %s disconnects', async (place) => {
    const { seen, close, logs } = await bootNoting({
      [place]: [database()],
      app: {
        'a.js': noting(['@Shutdown', '@Resource DataSource ds'], query),
        'b.js': failing('@Shutdown(order = 1)'),
        'c.js': step('@Shutdown(order = 2)', 'c'),
      },
    });
    await close();
    expect(seen).toEqual(['c', { one: 1 }]);
    expect(messages(logs, 'error')).toEqual([expect.stringMatching(/at shutdown.*out of tea/)]);
  });

  it('lets a run in flight finish with the database', async () => {
    const app = { 'a.js': noting('@Resource DataSource ds', query) };
    const { seen, close, scripts } = await bootNoting({ app, importsAfter: [database()] });
    await Promise.all([scripts.run('a'), close()]);
    expect(seen).toEqual([{ one: 1 }]);
  });

  it("comes after the root module's onModuleDestroy and before beforeApplicationShutdown", async () => {
    @Injectable()
    class Host {
      constructor(@Inject('SEEN') readonly seen) {}
      onModuleDestroy = () => this.seen.push('destroy');
      beforeApplicationShutdown = () => this.seen.push('before');
    }
    const { seen, close } = await bootNoting({ app: { 'a.js': step('@Shutdown', 'a') }, providers: [Host] });
    await close();
    expect(seen).toEqual(['destroy', 'a', 'before']);
  });
});
