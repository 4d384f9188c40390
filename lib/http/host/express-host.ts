import type { IncomingMessage } from 'node:http';
import type { IsOwnRoute } from './route-table.js';
import { hideBody, revealBody } from './unread-body.js';

type Handler = (request: IncomingMessage, response: unknown, next: () => void) => unknown;

interface Route {
  path: unknown;
  stack: { method?: string; handle: Handler }[];
}

interface Layer {
  route?: Route;
  match(path: string): boolean;
}

interface ExpressApp {
  router: { stack: Layer[] };
  use(handler: Handler): unknown;
}

/** Keeps the host's parsers off the module's routes, which must be registered by now. */
export function adaptExpress(app: ExpressApp, isOwn: IsOwnRoute): void {
  const { stack } = app.router;
  const own = stack.flatMap((layer) => {
    const step = layer.route?.stack[0];
    const method = step?.method?.toUpperCase();
    return step && method && method !== 'GET' && isOwn(method, String(layer.route!.path))
      ? [{ layer, step, method }]
      : [];
  });
  for (const { step } of own) {
    const { handle } = step;
    step.handle = (request, response, next) => {
      revealBody(request);
      return handle(request, response, next);
    };
  }
  app.use((request, _response, next) => {
    if (own.some(({ layer, method }) => method === request.method && layer.match(request.url!.split('?', 1)[0]!)))
      hideBody(request, ['content-type']);
    next();
  });
  // The parsers were added before any module was set up.
  stack.unshift(stack.pop()!);
}
