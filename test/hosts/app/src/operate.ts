import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { TypeOrmModule } from '@nestjs/typeorm';
import { bearerTokens, FluidScriptModule } from 'nestjs-fluid-script';
import { Note } from './note.js';

@Module({
  imports: [
    TypeOrmModule.forRoot({ type: 'better-sqlite3', database: ':memory:', entities: [Note], synchronize: true }),
    FluidScriptModule.forRoot({
      appLibrary: 'tasks',
      descriptor: 'tasks.yaml',
      store: process.env.STORE_FILE ? { type: 'better-sqlite3', database: process.env.STORE_FILE } : undefined,
      http: { mode: 'full', authenticate: bearerTokens({ token: { name: 'admin', roles: ['script-admin'] } }) },
    }),
  ],
})
class OperatedModule {}

/** The text of the page and of every script that it leads to. */
async function loadConsole(url: string) {
  const urls = new Set([url]);
  let all = '';
  for (const next of urls) {
    const response = await fetch(next);
    if (!response.ok) throw new Error(`${next} answers ${response.status}`);
    const text = await response.text();
    for (const [name] of text.matchAll(/\b(main|part)-\w{8}\.js/g)) urls.add(`${url}/assets/${name}`);
    all += text;
  }
  return all;
}

/** Loads the console, and makes a dry run, a failing run and a good one over REST. */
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
    const dry = await call('scripts/add/runs', { dryRun: true });
    const failed = await call('scripts/fail/runs', {});
    const real = await call('scripts/add/runs', {});
    return {
      console: (await loadConsole(url)).includes('Access token'),
      rolledBack: failed.error?.message,
      changed: dry.changes?.[0]?.table,
      notes: real.result,
      stored: (await call(`runs/${real.id}`)).status,
      editorFaults: (await call('language/check', { source: '/** @Inject Missing missing */' })).diagnostics?.length,
    };
  } finally {
    await app.close();
  }
}
