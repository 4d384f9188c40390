import { types } from 'node:util';

const BYTES_PER_VALUE = 16;

/** A rough count that ends as soon as it has its answer. */
export function isLarger(root: unknown, bytes: number): boolean {
  const found = new Set([root]);
  let left = bytes - (typeof root === 'string' ? root.length : 0);
  for (const holder of found) {
    for (const value of valuesIn(holder)) {
      left -= BYTES_PER_VALUE + (typeof value === 'string' ? value.length : 0);
      if (left < 0) return true;
      if (typeof value === 'object') found.add(value);
    }
  }
  return left < 0;
}

function* valuesIn(holder: unknown): Generator<unknown> {
  if (typeof holder !== 'object' || !holder || types.isProxy(holder) || ArrayBuffer.isView(holder)) return;
  if (Array.isArray(holder) || types.isSet(holder)) return yield* holder;
  if (types.isMap(holder)) for (const entry of holder) yield* entry;
  else for (const key of Object.keys(holder)) yield ownValue(holder, key);
}

/** Calls no getter. */
export function ownValue(holder: object, key: string): unknown {
  return Object.getOwnPropertyDescriptor(holder, key)?.value;
}
