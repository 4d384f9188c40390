import { Controller, Catch, Get, ValidationPipe, VersioningType } from '@nestjs/common';
import helmet from 'helmet';
import { map } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { ADAPTERS, bootHttp } from '../support/http.js';

const app = { 'echo.js': '/** @Param Object order */\norder' };
const order = { note: '  spaced  ', lines: [{ sku: 'a', extra: null }] };
const large = { note: 'x'.repeat(200_000) };

@Controller('ping')
class PingController {
  @Get()
  ping() {
    return 'pong';
  }
}

@Catch()
class Teapot {
  catch(_error, host) {
    host.switchToHttp().getResponse().status(418).send();
  }
}

async function expectWorking(call, base = 'api') {
  for (const value of [order, large]) {
    const { status, body } = await call('admin', 'POST', `${base}/scripts/echo/runs`, { params: { order: value } });
    expect([status, body.result]).toEqual([200, value]);
  }
  const { id } = (await call('admin', 'GET', `${base}/runs?limit=1`)).body.items[0];
  expect((await call('admin', 'GET', `${base}/runs/${id}/events`)).body).toContain('event: end');
  expect((await call('admin', 'GET', `${base}/scripts/absent`)).body.code).toBe('SCRIPT_NOT_FOUND');
}

describe.each(ADAPTERS)('a host on %s', (adapter) => {
  const host = (setup, more = {}) => bootHttp({ adapter, app, setup, ...more });
  const platform = (nest) => nest.getHttpAdapter().getInstance();

  it('with a global prefix and URI versioning has the routes under the prefix, without a version', async () => {
    const { call } = await host((nest) =>
      nest.setGlobalPrefix('shop/:tenant').enableVersioning({ type: VersioningType.URI, defaultVersion: '1' }),
    );
    await expectWorking(call, '../shop/north/fluid/api');
    expect((await call('admin', 'GET', 'api/scripts')).status).toBe(404);
  });

  it('behind a proxy that strips a path is told no absolute address', async () => {
    const { call } = await host((nest) =>
      nest.getHttpServer().prependListener('request', (request) => (request.url = request.url.replace(/^\/ops/, ''))),
    );
    await expectWorking(call, '../ops/fluid/api');
    const { servers } = (await call('admin', 'GET', '../ops/fluid/api/openapi.json')).body;
    expect(servers[0].url).toMatch(/^\./);
  });

  it('answers with a trailing slash too', async () => {
    const { call } = await host(undefined);
    expect((await call('admin', 'GET', 'api/scripts/')).body.items).toHaveLength(1);
    expect((await call('admin', 'POST', 'api/scripts/echo/runs/', { params: { order: large } })).status).toBe(200);
  });

  it('with helmet keeps its headers', async () => {
    const { call } = await host((nest) => nest.use(helmet()));
    await expectWorking(call);
    expect((await call('admin', 'GET', 'api/me')).headers).toHaveProperty('content-security-policy');
  });

  it('with global pipes, a wrapping interceptor and a catch-all filter changes nothing in the API', async () => {
    const setup = (nest) =>
      nest
        .useGlobalPipes(
          new ValidationPipe({ whitelist: true, forbidNonWhitelisted: true, validateCustomDecorators: true }),
        )
        .useGlobalPipes({ transform: () => 'mangled' })
        .useGlobalInterceptors({ intercept: (_context, next) => next.handle().pipe(map((data) => ({ data }))) })
        .useGlobalFilters(new Teapot());
    const { call } = await host(setup, { controllers: [PingController] });
    await expectWorking(call);
    expect((await call(undefined, 'GET', '../ping')).body).toEqual({ data: 'pong' });
    expect((await call(undefined, 'GET', '../absent')).status).toBe(418);
  });

  it('with a deny-all global guard is obeyed, and the refusal audited', async () => {
    let isOpen = false;
    const { call } = await host((nest) => nest.useGlobalGuards({ canActivate: () => isOpen }));
    expect((await call('admin', 'POST', 'api/scripts/echo/runs', { params: { order } })).status).toBe(403);
    isOpen = true;
    expect((await call('admin', 'GET', 'api/runs')).body.items).toEqual([]);
    expect((await call('admin', 'GET', 'api/audit')).body.items).toMatchObject([{ action: 'run', outcome: 'refused' }]);
  });

  it('that works on each answer before it leaves sends it once', async () => {
    const later = () => new Promise((resolve) => setTimeout(resolve, 5));
    const { call, logs } = await host((nest) =>
      adapter === 'fastify'
        ? platform(nest).addHook('onSend', (_request, _reply, payload) => later().then(() => payload))
        : nest.use((_request, response, next) => {
            const end = response.end.bind(response);
            response.end = (...values) => later().then(() => end(...values));
            next();
          }),
    );
    await expectWorking(call);
    expect(logs.filter(({ level }) => level === 'error')).toEqual([]);
  });
});
