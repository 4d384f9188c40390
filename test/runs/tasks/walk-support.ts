import { join } from 'node:path';
import { DataSource, EntitySchema } from 'typeorm';
import { expect, onTestFinished } from 'vitest';
import { tempFolder } from '../../support/app.js';
import { bootHttp } from '../../support/http.js';

export const SOON = { timeout: 30_000, interval: 10 };
export const KEY = { type: 'int', primary: true };
export const range = (count) => Array.from({ length: count }, (_, index) => index + 1);

/** A data source with a table for each entity, which closes when the test ends. */
export async function openDatabase(options, ...entities) {
  const schemas = entities.map((entity) => new EntitySchema(entity));
  const db = await new DataSource({ synchronize: true, ...options, entities: schemas }).initialize();
  onTestFinished(() => db.destroy());
  return db;
}

/** An app that can be restarted on its store. Its one script has `db`, and the test's own object as `shared`. */
export async function taskApp(db, body, shared = {}, files = {}) {
  const store = { type: 'better-sqlite3', database: join(tempFolder(), 'store.sqlite') };
  const settings = {
    app: {
      ...files,
      'task.js': `/** ${db ? '@Resource DataSource db @Resource UserTransaction transaction' : ''} @Inject("SHARED") Shared shared */\n${body}`,
    },
    options: { store },
    providers: [{ provide: 'SHARED', useValue: shared }, ...(db ? [{ provide: DataSource, useValue: db }] : [])],
  };
  let app = await bootHttp(settings);
  let id;
  const post = (path, body = {}) => app.call('admin', 'POST', `api/${path}`, body);
  const read = async () => (await app.call('admin', 'GET', `api/runs/${id}`)).body;
  async function settled() {
    await expect.poll(async () => (await read()).status, SOON).not.toMatch(/queued|running/);
    return read();
  }
  return {
    store,
    read,
    settled,
    run: (options?) => app.scripts.run('task', {}, options),
    start: async () => void (id = (await post('scripts/task/runs', { wait: false })).body.id),
    pause: () => post(`runs/${id}/pause`),
    askToResume: () => post(`runs/${id}/resume`),
    async resume() {
      expect((await post(`runs/${id}/resume`)).status).toBeLessThan(300);
    },
    async restart(meanwhile?) {
      await app.close();
      await meanwhile?.();
      app = await bootHttp(settings);
    },
  };
}
