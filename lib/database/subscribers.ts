import { Logger } from '@nestjs/common';
import { messageOf } from '../common/errors.js';
import { within } from '../common/within.js';

/** Hears whether some writes were committed in the end. */
export type EndListener = (isCommitted: boolean) => Promise<unknown>;

const MAX_WAIT_MS = 10_000;
const MAX_DEPTH = 3;

/** One after another, as their transactions would have ended. Never rejects, and goes on by itself if it is slow. */
export function notifyAll(listeners: EndListener[], isCommitted: boolean): Promise<void> {
  const notify = async (): Promise<void> => {
    for (const listener of listeners) {
      await listener(isCommitted).catch((error: unknown) => {
        const end = isCommitted ? 'commit' : 'rollback';
        new Logger('FluidScript').error(`A subscriber failed after a script's ${end}: ${messageOf(error)}`);
      });
    }
  };
  return listeners.length === 0 ? Promise.resolve() : within(MAX_WAIT_MS, notify(), () => {});
}

/**
 * Subscribers collect rows in a query runner's `data` until the commit. Returns the way to make it, and the collections
 * in it, hold again what they hold now.
 */
export function rememberData(data: object, depth = 0): () => void {
  if (Array.isArray(data)) {
    const items = [...data];
    return () => {
      data.length = 0;
      for (const item of items) data.push(item);
    };
  }
  if (data instanceof Set) {
    const items = [...data];
    return () => (data.clear(), items.forEach((item) => data.add(item)));
  }
  const entries: [unknown, unknown][] = data instanceof Map ? [...data] : Object.entries(data);
  const inner = entries.flatMap(([, value]) =>
    depth < MAX_DEPTH && isCollection(value) ? [rememberData(value, depth + 1)] : [],
  );
  return () => {
    if (data instanceof Map) {
      data.clear();
      for (const [key, value] of entries) data.set(key, value);
    } else {
      for (const key of Object.keys(data)) Reflect.deleteProperty(data, key);
      for (const [key, value] of entries) Reflect.set(data, key as string, value);
    }
    for (const restore of inner) restore();
  };
}

/** A copy that shares no collection with `data`. */
export function copyData<T>(data: T, depth = 0): T {
  if (depth > MAX_DEPTH || !isCollection(data)) return data;
  if (Array.isArray(data)) return [...data] as T;
  if (data instanceof Set) return new Set(data) as T;
  if (data instanceof Map) return new Map(data) as T;
  return Object.fromEntries(Object.entries(data).map(([key, value]) => [key, copyData(value, depth + 1)])) as T;
}

export function isCollection(value: unknown): value is object {
  if (typeof value !== 'object' || value === null || Object.isFrozen(value)) return false;
  return Array.isArray(value) || value instanceof Set || value instanceof Map || value.constructor === Object;
}
