import { LimitExceededError } from '../../common/errors.js';
import type { HeapExcess } from './heap-watch.js';
import { isLarger, ownValue } from './value-size.js';
import type { ScriptState } from '../script-state.js';

/** An entry of `$STATE` that takes more than this share of the heap's limit counts as large. */
const LARGE_SHARE = 0.02;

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
