import type { ScopeTrigger } from '../../../script/header/header.js';
import { dataOf, type SessionData } from './http-session.js';
import { RecentMap } from './recent-map.js';

type Callback = (error?: unknown, session?: object | null) => unknown;

/** What the stores of `express-session` and `@fastify/session` have in common. */
interface SessionStore {
  get(id: string, callback?: Callback): unknown;
  set(id: string, session: object, callback?: Callback): unknown;
  destroy(id: string, callback?: Callback): unknown;
}

export interface SessionListener {
  wants(phase: ScopeTrigger['phase']): boolean;
  hear(phase: ScopeTrigger['phase'], id: string, data: SessionData): void;
}

const MAX_IN_USE = 1000;
const MAX_ENDED = 10_000;

export function isSessionStore(value: unknown): value is SessionStore {
  const { get, set, destroy } = (value ?? {}) as Partial<SessionStore>;
  return [get, set, destroy].every((method) => typeof method === 'function') && Object.isExtensible(value);
}

/** Tells when sessions enter and leave one store. The host's calls are never delayed, reordered or changed. */
export class StoreWatch {
  /** Sessions that a request has made and not yet saved. */
  private readonly fresh = new WeakSet<object>();
  private readonly saved = new WeakSet<object>();
  /** The sessions last read or written, since `destroy` is told nothing but an id. */
  private readonly inUse = new RecentMap<string, SessionData>(MAX_IN_USE);
  private readonly ended = new RecentMap<string, true>(MAX_ENDED);
  private readonly beingRead = new Set<string>();
  private readonly read: SessionStore['get'];

  constructor(
    store: SessionStore,
    private readonly listener: SessionListener,
  ) {
    const write = store.set.bind(store);
    const destroy = store.destroy.bind(store);
    this.read = store.get.bind(store);
    store.get = (id, ...rest) =>
      onSuccess(this.read, [id, ...rest], (session) => {
        if (session) this.inUse.set(id, dataOf(session));
        else this.inUse.delete(id);
      });
    store.set = (id, session, ...rest) => onSuccess(write, [id, session, ...rest], () => this.noteSaved(id, session));
    store.destroy = (id, ...rest) => {
      const lastData = this.lastDataOf(id);
      return onSuccess(destroy, [id, ...rest], () => this.noteDestroyed(id, lastData));
    };
  }

  isFresh(session: object): boolean {
    return this.fresh.has(session);
  }

  /** Whether a session that a request has just been given came out of the store. */
  wasLoaded(id: string, session: object): boolean {
    return this.inUse.has(id) && !this.saved.has(session);
  }

  /** A session that no request ever saves does not count as created. */
  noteMade(id: string, session: object): void {
    this.fresh.add(session);
    if (this.saved.has(session)) this.noteSaved(id, session);
  }

  private noteSaved(id: string, session: object): void {
    if (typeof session !== 'object' || session === null) return;
    const data = dataOf(session);
    this.inUse.set(id, data);
    this.saved.add(session);
    if (!this.fresh.delete(session)) return;
    this.ended.delete(id);
    this.listener.hear('initialized', id, data);
  }

  private noteDestroyed(id: string, lastData: Promise<SessionData | undefined> | undefined): void {
    this.inUse.delete(id);
    void lastData?.then((data) => {
      if (!data || this.ended.has(id)) return;
      this.ended.set(id, true);
      this.listener.hear('destroyed', id, data);
    });
  }

  private lastDataOf(id: string): Promise<SessionData | undefined> | undefined {
    // Some stores call `destroy` from `get` when they find a session expired.
    if (!this.listener.wants('destroyed') || this.beingRead.has(id)) return undefined;
    if (this.inUse.has(id)) return Promise.resolve(this.inUse.get(id));
    this.beingRead.add(id);
    return new Promise<object | null | undefined>((resolve, reject) => {
      Promise.resolve(this.read(id, (_error, session) => resolve(session))).catch(reject);
    })
      .then((session) => (session ? dataOf(session) : undefined))
      .catch(() => undefined)
      .finally(() => this.beingRead.delete(id));
  }
}

/** A call without a callback gets none, because a store that returns promises would then stop rejecting. */
function onSuccess(method: Function, args: unknown[], note: (session?: object | null) => void): unknown {
  const callback = args.at(-1);
  if (typeof callback === 'function') {
    const noteAndAnswer: Callback = (...answer) => {
      if (!answer[0]) note(answer[1]);
      return callback(...answer);
    };
    return method(...args.slice(0, -1), noteAndAnswer);
  }
  const result: unknown = method(...args);
  if (result instanceof Promise) return result.then((value: object | undefined) => (note(value), value));
  note();
  return result;
}
