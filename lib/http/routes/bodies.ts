import { LimitExceededError } from '../../common/errors.js';
import { isRecord } from '../../common/results/shapes.js';
import { field, reader } from './fields.js';

export const DEFAULT_WAIT_MS = 30_000;
const MAX_WAIT_MS = 300_000;
const MAX_REASON_LENGTH = 1000;

const flag = field('true or false', (value) => (typeof value === 'boolean' ? value : undefined));
const source = field("the script's text, as a string", (value) => (typeof value === 'string' ? value : undefined));
const params = field('an object that maps names to values', (value) => (isRecord(value) ? value : undefined));

const reason = field(`a text of at most ${MAX_REASON_LENGTH} characters, with no NUL in it`, (value) =>
  typeof value === 'string' && value.length <= MAX_REASON_LENGTH && !value.includes('\0') ? value : undefined,
);

const wait = field(`true, false, or whole milliseconds up to ${MAX_WAIT_MS}`, (value) => {
  if (typeof value === 'boolean') return value ? DEFAULT_WAIT_MS : 0;
  const fits = typeof value === 'number' && Number.isInteger(value) && value >= 0 && value <= MAX_WAIT_MS;
  return fits ? value : undefined;
});

const name = field("a script's name, as a string", source.read);
const offset = field('a whole number from 0 up', (value) =>
  typeof value === 'number' && Number.isInteger(value) && value >= 0 ? value : undefined,
);

const runFields = { params, dryRun: flag, traceSql: flag, wait, reason };

export const readRunBody = reader('body', runFields);
export const readEvalBody = reader('body', { source, ...runFields }, ['source']);
export const readSaveBody = reader('body', { source, reason }, ['source']);
export const readLanguageBody = reader('body', { source, name, offset }, ['source']);
export const readSwitchBody = reader('body', { enabled: flag }, ['enabled']);
export const readReasonBody = reader('body', { reason });
export const refuseBody = reader('body', {});

/** The loader would refuse it too, but as source that does not load, which is 400 and not 413. */
export function assertSourceFits(text: string, maxBytes: number): void {
  const bytes = Buffer.byteLength(text);
  if (bytes <= maxBytes) return;
  throw new LimitExceededError(
    'sourceBytes',
    `The source has ${bytes} bytes, and the limit is ${maxBytes}. Split it, or raise \`limits.sourceBytes\`.`,
  );
}
