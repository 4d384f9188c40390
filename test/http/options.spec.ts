import { join } from 'node:path';
import { Inject, Injectable, Module } from '@nestjs/common';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { Test } from '@nestjs/testing';
import supertest from 'supertest';
import { describe, expect, it, onTestFinished } from 'vitest';
import { bearerTokens, FluidScriptModule, ScriptService } from '../../lib/index.js';
import { boot, tempFolder } from '../support/app.js';
import { ADAPTERS, bootHttp } from '../support/http.js';

const authenticate = bearerTokens({
  admin: { name: 'admin', roles: ['script-admin'] },
  operator: { name: 'operator', roles: ['script-operator'] },
  dev: { name: 'dev', roles: ['dev'] },
});

@Module({ providers: [{ provide: 'OFFICE', useValue: 'north' }], exports: ['OFFICE'] })
class OfficeModule {}

@Injectable()
class OfficeGuard {
  constructor(@Inject('OFFICE') readonly office) {}
  canActivate(context) {
    return context.switchToHttp().getRequest().headers['x-office'] === this.office;
  }
}

async function compileAsync(beside, made) {
  const store = { type: 'better-sqlite3', database: join(tempFolder(), 'store.sqlite') };
  const useFactory = async (): Promise<any> => ({ appLibrary: tempFolder({ 'a.js': '1' }), store, http: made });
  const fluid = FluidScriptModule.forRootAsync({ imports: [OfficeModule], http: beside, useFactory });
  return Test.createTestingModule({ imports: [fluid] }).compile();
}

describe.each(ADAPTERS)('the http option on %s', (adapter) => {
  const platform = (): any => (adapter === 'fastify' ? new FastifyAdapter() : undefined);

  it('mounts no route when it is left out', async () => {
    const { app } = await boot({ adapter: platform() });
    await app.listen(0, '127.0.0.1');
    await supertest(app.getHttpServer()).get('/fluid/api/scripts').expect(404);
  });

  it('comes from beside the factory and from it', async () => {
    const beside = { path: '/ops/scripts/', mode: 'full', guards: [OfficeGuard], approveSource: true };
    const app = (await compileAsync(beside, { authenticate })).createNestApplication(platform());
    onTestFinished(() => app.close());
    await app.listen(0, '127.0.0.1');
    const me = () => supertest(app.getHttpServer()).get('/ops/scripts/api/me').auth('admin', { type: 'bearer' });
    await me().expect(403);
    expect((await me().set('x-office', 'north')).body).toMatchObject({ mode: 'full', approveSource: true });
  });

  it('is not shared by two apps in one process', async () => {
    const guards = [{ canActivate: () => false }];
    const closed = await bootHttp({ adapter, options: { http: { path: 'other', guards } } });
    const open = await bootHttp({ adapter, options: { http: { mode: 'run-only' } } });
    expect((await closed.call('admin', 'POST', '../other/api/eval')).status).toBe(403);
    expect((await closed.call('admin', 'GET', 'api/me')).status).toBe(404);
    expect((await open.call('admin', 'POST', 'api/eval')).status).toBe(404);
    expect((await open.call('admin', 'GET', 'api/audit')).body).toEqual({ items: [] });
  });
});

describe('the http option', () => {
  it('keeps the default of a permission that is left out, and takes editors from `edit`', async () => {
    const { call, scripts } = await bootHttp({
      app: { 'nightly.js': '/** @Schedule("0 0 1 1 *") */\n1' },
      options: { http: { authenticate, permissions: { edit: ['dev'], eval: [] } } },
    });
    const held = async (token) => (await call(token, 'GET', 'api/me')).body.permissions;
    expect(await held('admin')).toEqual(['view', 'run', 'approve']);
    expect(await held('operator')).toEqual(['view', 'run']);
    expect(await held('dev')).toEqual(['edit']);
    expect(await scripts.run('nightly', {}, { caller: { name: 'dev', roles: ['dev'] } })).toBe(1);
    expect((await call('admin', 'POST', 'api/scripts/nightly/runs')).status).toBe(403);
  });

  it('does no harm in an app without a server', async () => {
    const context = await (await compileAsync({ authenticate }, undefined)).init();
    onTestFinished(() => context.close());
    expect(await context.get(ScriptService).run('a')).toBe(1);
  });

  it.each([
    [{}, /`http` needs `authenticate` or `guards`/],
    [{ guards: [] }, /`http` needs `authenticate` or `guards`/],
    [true, /`http` must be an object/],
    [{ guards: [undefined] }, /`http.guards` must be a list of guard classes/],
    [{ authenticate, guards: [OfficeModule] }, /each with a canActivate method/],
    [{ authenticate: 'token' }, /`http.authenticate` must be a function/],
    [{ authenticate, mode: 'all' }, /"run-only" or "full"/],
    [{ authenticate, path: '/' }, /`http.path` must be a path/],
    [{ authenticate, path: 'a/*' }, /`http.path` must be a path/],
    [{ authenticate, permissions: { evall: [] } }, /`http.permissions.evall` does not exist.*eval/],
    [{ authenticate, permissions: { edit: 'dev' } }, /a list of role names/],
    [{ authenticate, approveSource: 'false' }, /true or false/],
  ])('fails the boot as %j', async (http, message) => {
    await expect(boot({ options: { http } })).rejects.toThrow(message);
  });

  it.each([
    [undefined, { authenticate }, /Add `http: \{\}` beside useFactory/],
    [{}, undefined, /needs `authenticate` or `guards`/],
    [{}, { authenticate, mode: 'full' }, /`http.mode` comes from useFactory.*Move it/],
    [{ authenticate }, { guards: [OfficeGuard] }, /`http.guards` comes from useFactory.*Move it/],
    [{ approveSource: true }, { authenticate, approveSource: false }, /`http.approveSource` is set both/],
  ])('fails the boot as %j beside a factory that gives %j', async (beside, made, message) => {
    await expect(compileAsync(beside, made)).rejects.toThrow(message);
  });
});
