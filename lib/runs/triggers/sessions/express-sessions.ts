import type { StoreWatch } from './store-watch.js';

export interface ExpressApp {
  /** The prototype of the app's requests. */
  request: object;
}

type Generate = (request: { sessionID: string; session: object }) => void;

/**
 * Follows `express-session` wherever it stands among the middleware: before anything else, it puts its store on the
 * request. Returns the way to stop.
 */
export function followExpress(app: ExpressApp, watchOf: (store: unknown) => StoreWatch | undefined): () => void {
  const wrappers = new WeakSet<Generate>();
  const follow = (store: { generate?: Generate }): void => {
    const watch = watchOf(store);
    // Each call of `session()` gives the store a new `generate`.
    const generate = watch && store.generate;
    if (!watch || !generate || wrappers.has(generate)) return;
    store.generate = (request) => {
      generate.call(store, request);
      watch.noteMade(request.sessionID, request.session);
    };
    wrappers.add(store.generate);
  };
  Object.defineProperty(app.request, 'sessionStore', {
    configurable: true,
    set(this: object, value: object) {
      Object.defineProperty(this, 'sessionStore', { value, configurable: true, enumerable: true, writable: true });
      follow(value);
    },
  });
  return () => void Reflect.deleteProperty(app.request, 'sessionStore');
}
