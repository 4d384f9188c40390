import { request } from 'node:http';
import { join } from 'node:path';
import { Body, Controller, Module, Post } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import supertest from 'supertest';
import { describe, expect, it, onTestFinished } from 'vitest';
import { FluidScriptModule } from '../../lib/index.js';
import { tempFolder } from '../support/app.js';
import { ADAPTERS, bootHttp } from '../support/http.js';

const MIB = 1024 * 1024;
const app = { 'hello.js': '"hi"' };
const RUN = 'api/scripts/hello/runs';

@Controller('fluid/api/notes')
class NotesController {
  @Post()
  add(@Body() body) {
    return body;
  }
}

/** The status that comes while the body is still unfinished. */
function statusMidBody(url, headers, start) {
  return new Promise((resolve, reject) => {
    const sending = request(url, { method: 'POST', headers: { 'content-type': 'application/json', ...headers } });
    sending.on('error', reject).on('response', ({ statusCode }) => {
      resolve(statusCode);
      sending.destroy();
    });
    sending.write(start);
  });
}

async function bootByFactory(adapter, appOptions, setup?) {
  const fluid = FluidScriptModule.forRoot({
    appLibrary: tempFolder(),
    store: { type: 'better-sqlite3', database: join(tempFolder(), 'store.sqlite') },
    http: { mode: 'full', authenticate: () => ({ name: 'ann', roles: ['script-admin'] }) },
  });
  @Module({ imports: [fluid] })
  class Host {}
  const nest = await NestFactory.create(Host, adapter, { logger: false, abortOnError: false, ...appOptions });
  onTestFinished(() => nest.close());
  setup?.(nest);
  await nest.listen(0, '127.0.0.1');
  const url = await nest.getUrl();
  return (source) => supertest(url).post('/fluid/api/eval').send({ source });
}

describe.each(ADAPTERS)('bodies on %s', (adapter) => {
  it("takes a script of the full size, while the host's routes keep their own limit", async () => {
    const { call } = await bootHttp({ adapter, user: {}, controllers: [NotesController] });
    const source = `//${'"'.repeat(MIB - 2)}`;
    expect((await call('admin', 'PUT', 'api/scripts/big', { source })).status).toBe(201);
    expect((await call('admin', 'PUT', 'api/scripts/big', { source: `${source}1` })).status).toBe(413);
    expect((await call(undefined, 'POST', 'api/notes', { source })).status).toBe(413);
    expect((await call(undefined, 'POST', 'api/notes', { a: 1 })).body).toEqual({ a: 1 });
  });

  it('takes an empty body, and says what is wrong with a bad one', async () => {
    const { call } = await bootHttp({ adapter, app });
    for (const body of [undefined, '', '\uFEFF{}']) expect((await call('admin', 'POST', RUN, body)).status).toBe(200);
    const deep = `{"params":${'['.repeat(50_000)}${']'.repeat(50_000)}}`;
    for (const [body, headers, statusCode, words] of [
      ['{"params":', {}, 400, 'not valid JSON'],
      ['[]', {}, 400, 'a JSON object'],
      ['null', {}, 400, 'a JSON object'],
      [deep, {}, 400, 'levels deep'],
      ['{}', { 'content-type': 'application/x-www-form-urlencoded' }, 415, "-H 'Content-Type: application/json'"],
      ['{}', { 'content-type': 'nonsense' }, 415, 'must be JSON'],
      ['{}', { 'content-encoding': 'gzip' }, 415, 'compressed'],
    ] as any) {
      const answer = await call('admin', 'POST', RUN, body, headers);
      expect(answer.body).toMatchObject({ statusCode, message: expect.stringContaining(words) });
    }
    expect((await call('admin', 'GET', 'api/runs?limit=1&limit=2')).body.message).toContain('twice');
  });

  it('refuses strangers and large bodies without waiting for the end', async () => {
    const { url } = await bootHttp({ adapter, app, options: { limits: { paramsBytes: 1000 } } });
    const admin = { authorization: 'Bearer admin' };
    expect(await statusMidBody(`${url}/${RUN}`, {}, '{')).toBe(401);
    expect(await statusMidBody(`${url}/${RUN}`, { ...admin, 'content-length': MIB }, '{')).toBe(413);
    expect(await statusMidBody(`${url}/${RUN}`, admin, ' '.repeat(100_000))).toBe(413);
  });

  it.each([{ bodyParser: false }, { rawBody: true }])('works in an app made with %j', async (appOptions) => {
    const platform = adapter === 'fastify' ? new FastifyAdapter() : new ExpressAdapter();
    const evaluate = await bootByFactory(platform, appOptions);
    expect((await evaluate(`1 + 1 //${'x'.repeat(200_000)}`)).body.result).toBe(2);
  });
});

describe('bodies on a host with its own ways', () => {
  it('takes what a parser of every request has read', async () => {
    const setup = (nest) => nest.useBodyParser('raw', { type: () => true });
    const evaluate = await bootByFactory(new ExpressAdapter(), {}, setup);
    expect((await evaluate('1 + 1')).body.result).toBe(2);
  });

  it('fails, rather than run without parameters, when a middleware has swallowed the body', async () => {
    const setup = (nest) => nest.use((incoming, _response, next) => incoming.on('end', next).resume());
    const { call, logs } = await bootHttp({ app, setup });
    expect((await call('admin', 'POST', RUN, { dryRun: true })).status).toBe(500);
    expect(logs.at(-1).message).toContain('A middleware has read');
  });

  it('boots on a Fastify that ignores trailing slashes itself', async () => {
    const evaluate = await bootByFactory(new FastifyAdapter({ routerOptions: { ignoreTrailingSlash: true } }), {});
    expect((await evaluate('1 + 1')).body.result).toBe(2);
  });
});
