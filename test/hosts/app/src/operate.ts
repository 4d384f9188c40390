import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { TypeOrmModule } from '@nestjs/typeorm';
import { bearerTokens, FluidScriptModule } from 'nestjs-fluid-script';
import { Note } from './app.module.js';

@Module({
  imports: [
    TypeOrmModule.forRoot({ type: 'better-sqlite3', database: ':memory:', entities: [Note], synchronize: true }),
    FluidScriptModule.forRoot({
      appLibrary: 'tasks',
      descriptor: 'tasks.yaml',
      http: { authenticate: bearerTokens({ token: { name: 'admin', roles: ['script-admin'] } }) },
    }),
  ],
})
class OperatedModule {}

/** Loads the console, and makes a dry run and a real one over REST, with the default store. */
export async function operate() {
  const app = await NestFactory.create(OperatedModule, new ExpressAdapter(), {
    logger: ['error'],
    abortOnError: false,
  });
  await app.listen(0, '127.0.0.1');
  const url = `${await app.getUrl()}/fluid`;
  const headers = { authorization: 'Bearer token', 'content-type': 'application/json' };
  const call = async (path: string, body?: object): Promise<any> =>
    (await fetch(`${url}/api/${path}`, { method: body ? 'POST' : 'GET', headers, body: JSON.stringify(body) })).json();
  try {
    const [entry] = /assets\/[\w-]+\.js/.exec(await (await fetch(url)).text())!;
    const dry = await call('scripts/add/runs', { dryRun: true });
    const real = await call('scripts/add/runs', {});
    return {
      console: (await (await fetch(`${url}/${entry}`)).text()).includes('Access token'),
      changed: dry.changes?.[0]?.table,
      notes: real.result,
      stored: (await call(`runs/${real.id}`)).status,
    };
  } finally {
    await app.close();
  }
}
