import { parseDuration } from '../../script/header/duration.js';
import { didYouMean } from '../../common/suggest.js';

export interface EachOptions {
  /** Items between two checkpoints. Default 100. */
  batchSize?: number;
  /** The rest between two batches: milliseconds, or a text such as `"2s"`. */
  throttle?: number | string;
  /** For a repository: which rows, as in `find`. */
  where?: object;
}

const NAMES = ['batchSize', 'throttle', 'where'];
const MAX_BATCH = 100_000;
const MAX_REST_MS = 2 ** 31 - 1;

export function readEachOptions(options: EachOptions): { batchSize: number; restMs: number; where?: object } {
  const unknown = Object.keys(options).find((name) => !NAMES.includes(name));
  if (unknown !== undefined) {
    throw new TypeError(
      `$RUN.each has no option "${unknown}".${didYouMean(unknown, NAMES) || ` Use ${NAMES.join(', ')}.`}`,
    );
  }
  const { batchSize = 100, throttle = 0, where } = options;
  if (!Number.isInteger(batchSize) || batchSize < 1 || batchSize > MAX_BATCH) {
    throw new TypeError(`The batchSize of $RUN.each must be a whole number from 1 to ${MAX_BATCH}.`);
  }
  const restMs = typeof throttle === 'string' ? parseDuration(throttle) : throttle;
  if (typeof restMs !== 'number' || !(restMs >= 0 && restMs <= MAX_REST_MS)) {
    throw new TypeError('The throttle of $RUN.each must be milliseconds, or a text such as "2s".');
  }
  return { batchSize, restMs, where };
}
