import type { IncomingMessage } from 'node:http';
import type { IsOwnRoute } from './route-table.js';
import { hideBody, revealBody } from './unread-body.js';

type Request = { raw: IncomingMessage };

interface RouteOptions {
  method: string | string[];
  url: string;
  handler: unknown;
  preParsing?: unknown;
  preValidation?: unknown;
}

interface FastifyApp {
  addHook(name: 'onRoute', hook: (route: RouteOptions) => void): unknown;
  route(route: RouteOptions): unknown;
}

/**
 * Keeps the host's parsers off the module's routes, which must not be registered yet. Gives a function to call once
 * they are, which makes them answer with a trailing slash too, as they do on Express.
 */
export function adaptFastify(app: FastifyApp, isOwn: IsOwnRoute): () => void {
  const withSlash: RouteOptions[] = [];
  app.addHook('onRoute', (route) => {
    const { method, url, handler } = route;
    if (!isOwn(String(method), url.replace(/\/$/, ''))) return;
    if (!url.endsWith('/')) withSlash.push({ method, url: `${url}/`, handler });
    if (method === 'GET') return;
    route.preParsing = [route.preParsing ?? [], beforeParsing].flat();
    route.preValidation = [afterParsing, route.preValidation ?? []].flat();
  });
  return () => withSlash.splice(0).forEach((route) => addUnlessRouted(app, route));
}

function beforeParsing({ raw }: Request, _reply: unknown, _payload: unknown, done: () => void): void {
  // If a plugin is reading already, only the host's parser can still get the whole body.
  if (!raw.readableFlowing) hideBody(raw, ['content-type', 'content-length', 'transfer-encoding']);
  done();
}

function afterParsing({ raw }: Request, _reply: unknown, done: () => void): void {
  revealBody(raw);
  done();
}

/** With `ignoreTrailingSlash`, the route with a slash exists already. */
function addUnlessRouted(app: FastifyApp, route: RouteOptions): void {
  try {
    app.route(route);
  } catch (error) {
    if ((error as { code?: string }).code !== 'FST_ERR_DUPLICATED_ROUTE') throw error;
  }
}
