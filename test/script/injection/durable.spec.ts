import { Controller, Get, Inject, Injectable, Req, Scope } from '@nestjs/common';
import { ContextIdFactory, REQUEST } from '@nestjs/core';
import { beforeEach, expect, test } from 'vitest';
import { ScriptService } from '../../../lib/index.js';
import { bootHttp } from '../../support/http.js';

@Injectable({ scope: Scope.REQUEST, durable: true })
class TenantDb {
  constructor(@Inject(REQUEST) readonly payload: any) {}
}

@Injectable({ scope: Scope.REQUEST })
class Visit {
  constructor(@Inject(REQUEST) readonly request: any) {}
}

@Injectable({ scope: Scope.TRANSIENT })
class Report {
  constructor(
    readonly db: TenantDb,
    readonly visit: Visit,
  ) {}
}

const seen: any[] = [];

@Controller('page')
class Pages {
  constructor(
    private readonly db: TenantDb,
    private readonly scripts: ScriptService,
  ) {}

  @Get()
  async show(@Req() request) {
    seen.push({ db: this.db, request }, await this.scripts.run('both', {}, { request }));
  }
}

const app = {
  'both.js': '/** @Inject TenantDb db @Inject Visit visit */ return { db, visit };',
  'outer.js': 'return $SCRIPTS.run("both");',
  'reports.js': '/** @Inject Report a @Inject Report b */ return [a, b];',
  'note.js': '/** @Inject TenantDb db @Inject("SEEN") any seen */ seen.push(db);',
  'task.js': 'await $RUN.each([1, 2], () => {}, { batchSize: 1, throttle: "1h" });',
};
const providers = [TenantDb, Visit, Report, { provide: 'SEEN', useValue: seen }];
const start = () => bootHttp({ app, providers, controllers: [Pages] });
const of = (tenant) => ({ request: { headers: { 'x-tenant': tenant } } });

beforeEach(() => {
  seen.length = 0;
  const trees = {};
  ContextIdFactory.apply({
    attach(own, request: any) {
      const tenant = request.headers['x-tenant'] ?? 'main';
      const tree = (trees[tenant] ??= ContextIdFactory.create());
      return { payload: { tenant }, resolve: ({ isTreeDurable }) => (isTreeDurable ? tree : own) };
    },
  });
  return () => ContextIdFactory.apply(undefined as any);
});

test('each tenant has one durable provider, also in called scripts, and each run its own of the others', async () => {
  const { scripts } = await start();
  const options = of('a');
  const first: any = await scripts.run('both', {}, options);
  const other: any = await scripts.run('both', {}, of('b'));
  const called: any = await scripts.run('outer', {}, options);
  expect([first.db.payload, other.db.payload]).toEqual([{ tenant: 'a' }, { tenant: 'b' }]);
  expect(called.db).toBe(first.db);
  expect(called.visit).not.toBe(first.visit);
  expect(first.visit.request).toBe(options.request);
});

test("transient providers get the tenant's, even when they are the first to ask", async () => {
  const { scripts } = await start();
  const options = of('a');
  const [a, b]: any = await scripts.run('reports', {}, options);
  expect(a).not.toBe(b);
  expect(a.db.payload).toEqual({ tenant: 'a' });
  expect(b.db).toBe(a.db);
  expect(b.visit).toBe(a.visit);
  expect(a.visit.request).toBe(options.request);
  expect(((await scripts.run('both', {}, of('a'))) as any).db).toBe(a.db);
});

test("a controller's script and a run over REST get the controller's own", async () => {
  const booted = await start();
  await fetch(`${await booted.app.getUrl()}/page`);
  await booted.call('admin', 'POST', 'api/scripts/note/runs', {});
  const [controller, script, overRest] = seen;
  expect(script.db).toBe(controller.db);
  expect(script.visit.request).toBe(controller.request);
  expect(overRest).toBe(controller.db);
});

test('a task that was given a request cannot be resumed without it', async () => {
  const { scripts, call } = await start();
  const resumable = [];
  for (const options of [{}, of('a')]) {
    const { id } = await scripts.start('task', {}, options);
    const read = async () => (await call('admin', 'GET', `api/runs/${id}`)).body;
    await expect.poll(async () => (await read()).progress?.done, { timeout: 15_000 }).toBe(1);
    resumable.push((await call('admin', 'POST', `api/runs/${id}/pause`, {})).body.status === 'paused');
    await call('admin', 'POST', `api/runs/${id}/cancel`, {});
  }
  expect(resumable).toEqual([true, false]);
});
