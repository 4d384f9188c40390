import { parseDuration } from '../../script/header/duration.js';
import { didYouMean } from '../../common/suggest.js';

export interface EachOptions {
  /** Items between two checkpoints. Default 100. */
  batchSize?: number;
  /** The rest between two batches: milliseconds, or a text such as `"2s"`. */
  throttle?: number | string;
  /** For a repository: which rows, as in `find`. */
  where?: object;
  /** What a resumed run knows this walk by. Unique in the run. */
  name?: string;
  /** False leaves out the query that counts the rows for the progress. */
  count?: boolean;
  /** True says that the function keeps nothing between items that a resumed run would miss. */
  resumable?: true;
}

export interface EachSettings extends Pick<EachOptions, 'where' | 'name' | 'resumable'> {
  batchSize: number;
  restMs: number;
  count: boolean;
}

const NAMES = ['batchSize', 'throttle', 'where', 'name', 'count', 'resumable'];
const MAX_NAME_LENGTH = 200;
const MAX_BATCH = 100_000;
const MAX_REST_MS = 2 ** 31 - 1;

export function readEachOptions(options: EachOptions): EachSettings {
  const unknown = Object.keys(options).find((key) => !NAMES.includes(key));
  if (unknown !== undefined) {
    throw new TypeError(
      `$RUN.each has no option "${unknown}".${didYouMean(unknown, NAMES) || ` Use ${NAMES.join(', ')}.`}`,
    );
  }
  const { batchSize = 100, throttle = 0, where, name, count = true, resumable } = options;
  if (!Number.isInteger(batchSize) || batchSize < 1 || batchSize > MAX_BATCH) {
    throw new TypeError(`The batchSize of $RUN.each must be a whole number from 1 to ${MAX_BATCH}.`);
  }
  const restMs = typeof throttle === 'string' ? parseDuration(throttle) : throttle;
  if (typeof restMs !== 'number' || !(restMs >= 0 && restMs <= MAX_REST_MS)) {
    throw new TypeError('The throttle of $RUN.each must be milliseconds, or a text such as "2s".');
  }
  if (name !== undefined && (typeof name !== 'string' || name === '' || name.length > MAX_NAME_LENGTH)) {
    throw new TypeError(`The name of $RUN.each must be a text of 1 to ${MAX_NAME_LENGTH} characters.`);
  }
  if (typeof count !== 'boolean') throw new TypeError('The count of $RUN.each must be true or false.');
  if (resumable !== undefined && resumable !== true)
    throw new TypeError('The option resumable of $RUN.each can only be true.');
  return { batchSize, restMs, where, name, count, resumable };
}
