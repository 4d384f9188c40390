import { join } from 'node:path';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { bearerTokens } from '../../lib/index.js';
import { boot, tempFolder } from './app.js';

export const ADAPTERS = ['express', 'fastify'] as const;

const PERMISSIONS = ['view', 'run', 'edit', 'eval', 'approve'];
const ROLES = {
  admin: ['script-admin'],
  admin2: ['script-admin'],
  operator: ['script-operator'],
  nobody: [],
  ...Object.fromEntries(PERMISSIONS.map((permission) => [`only-${permission}`, [`only-${permission}`]])),
};

function defaultHttp() {
  const callers = Object.entries(ROLES).map(([name, roles]) => [name, { name, roles }]);
  const grants = PERMISSIONS.map((permission) => [
    permission,
    ['script-admin', `only-${permission}`, ...(['view', 'run'].includes(permission) ? ['script-operator'] : [])],
  ]);
  return {
    mode: 'full',
    authenticate: bearerTokens(Object.fromEntries(callers)),
    permissions: Object.fromEntries(grants),
  };
}

/**
 * Like `boot`, and listens on a loopback port, with a store of its own. Each token is its caller's name.
 * `options.http` is merged over the defaults. `call` sends a string body as it is, and anything else as JSON.
 */
export async function bootHttp({ adapter = 'express', options = {}, ...settings }: any = {}) {
  const store = options.store ?? { type: 'better-sqlite3', database: join(tempFolder(), 'store.sqlite') };
  const booted = await boot({
    ...settings,
    adapter: adapter === 'fastify' ? new FastifyAdapter() : new ExpressAdapter(),
    options: { ...options, store, http: { ...defaultHttp(), ...options.http } },
  });
  await booted.app.listen(0, '127.0.0.1');
  const url = `${await booted.app.getUrl()}/fluid`;

  async function call(token, method, path, body?, headers = {}) {
    const response = await fetch(`${url}/${path}`, {
      method,
      headers: {
        ...(token && { authorization: `Bearer ${token}` }),
        ...(body !== undefined && { 'content-type': 'application/json' }),
        ...headers,
      },
      body: typeof body === 'string' ? body : JSON.stringify(body),
    });
    const text = await response.text();
    const isJson = text !== '' && response.headers.get('content-type')?.includes('json');
    return {
      status: response.status,
      headers: Object.fromEntries(response.headers),
      body: isJson ? JSON.parse(text) : text,
    };
  }

  return { ...booted, store, url, call };
}
