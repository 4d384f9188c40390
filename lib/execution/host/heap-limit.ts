import { types } from 'node:util';
import { LimitExceededError } from '../../common/errors.js';
import type { HeapExcess } from './heap-watch.js';
import type { ScriptState } from '../script-state.js';

/** An entry of `$STATE` that takes more than this share of the heap's limit counts as large. */
const LARGE_SHARE = 0.02;
const BYTES_PER_VALUE = 16;

const mebibytes = (bytes: number): number => Math.round(bytes / 2 ** 20);

/** Also deletes the large entries of `$STATE`, because a stop would not free those, and the heap would stay full. */
export function relieveHeap({ name, state }: ScriptState, excess: HeapExcess): LimitExceededError {
  const { usedBytes, limitBytes, isForeseen } = excess;
  const large = Object.keys(state).filter((key) => isLarger(ownValue(state, key), limitBytes * LARGE_SHARE));
  const deleted = large.filter((key) => Reflect.deleteProperty(state, key)).map((key) => `$STATE.${key}`);
  return new LimitExceededError(
    'heapShare',
    `Script "${name}" was stopped because the heap grew to ${mebibytes(usedBytes)} of ${mebibytes(limitBytes)} MiB ` +
      `while it ran${isForeseen ? ', with no room for a growing array or Map to grow again' : ''}. ` +
      (deleted.length > 0 ? `To free memory, ${deleted.slice(0, 10).join(', ')} was deleted. ` : '') +
      'Keep less at a time, as $RUN.each does, or give Node more with --max-old-space-size. See limits.heapShare.',
  );
}

/** A rough count that ends as soon as it has its answer. */
function isLarger(root: unknown, bytes: number): boolean {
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
function ownValue(holder: object, key: string): unknown {
  return Object.getOwnPropertyDescriptor(holder, key)?.value;
}
