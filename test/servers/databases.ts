import { randomUUID } from 'node:crypto';
import { inject, onTestFinished } from 'vitest';
import { RECIPES } from './recipes.mjs';
import { HOST, startServer } from './server.mjs';

/** TypeORM's options for a new, empty database, by default on the server that the whole run shares. */
export async function freshDatabase(type, port = (inject as any)('ports')[type]) {
  const database = `test_${randomUUID().replaceAll('-', '')}`;
  await RECIPES[type].execute(port, `CREATE DATABASE ${database}`);
  return { type, host: HOST, port, username: RECIPES[type].username, database };
}

/** A server that one test may `kill` and `start` again. `type` may also be a recipe. */
export async function ownServer(type) {
  const server = await startServer(typeof type === 'string' ? RECIPES[type] : type);
  onTestFinished(server.stop);
  return server;
}
