import type { StoreWatch } from './store-watch.js';

type Session = { sessionId?: string } | null | undefined;

interface FastifyRequest {
  session: Session;
  sessionStore?: unknown;
  headers: { cookie?: string };
}

export interface FastifyApp {
  addHook(name: 'onRequest', hook: (request: FastifyRequest, reply: unknown, done: () => void) => void): unknown;
}

/** `@fastify/session` tells nobody of a session that it makes, but it gives each one to the request. */
export function followFastifyRequest(request: FastifyRequest, watch: StoreWatch): void {
  let current: Session;
  const take = (session: Session): void => {
    const previous = current;
    current = session;
    const id = session?.sessionId;
    if (!session || !id) return;
    // `reload()` makes a new object for the same session.
    const isNew = previous?.sessionId === id ? watch.isFresh(previous) : !watch.wasLoaded(id, session);
    if (isNew) watch.noteMade(id, session);
  };

  // Where the plugin's hook comes first, it may have read the store before anyone watched.
  const { session, headers } = request;
  if (session?.sessionId && headers.cookie?.includes(encodeURIComponent(session.sessionId))) current = session;
  else take(session);
  Object.defineProperty(request, 'session', { configurable: true, enumerable: true, get: () => current, set: take });
}
