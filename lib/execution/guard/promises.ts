import { types } from 'node:util';

// A proxy may be revoked, or refuse a member that it does not know. A script that only passes one on must not fail.

export function isPromise(value: unknown): value is Promise<unknown> {
  if (typeof value !== 'object' || value === null) return false;
  try {
    // Under Jest, Node's own promises come from another realm.
    return value instanceof Promise || ('then' in value && types.isPromise(value));
  } catch {
    return false;
  }
}

/** Judges by the first item. */
export function isPromiseList(value: unknown): value is [object, ...unknown[]] {
  try {
    return Array.isArray(value) && isPromise(value[0]);
  } catch {
    return false;
  }
}

/** It asks with `in` first, so that a getter runs only for the `await` itself. */
export function isThenable(value: unknown): boolean {
  if ((typeof value !== 'object' || value === null) && typeof value !== 'function') return false;
  try {
    return 'then' in value || typeof (value as PromiseLike<unknown>).then === 'function';
  } catch {
    return true;
  }
}
