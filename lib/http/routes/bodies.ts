import { LimitExceededError } from '../../common/errors.js';
import { isRecord } from '../../common/results/shapes.js';
import { flag, must } from '../../common/validation.js';
import { described, FLAG, INTEGER, TEXT } from '../openapi/schema-parts.js';
import { requestSchema, type RequestField } from '../request-schema.js';

export const DEFAULT_WAIT_MS = 30_000;
const MAX_WAIT_MS = 300_000;
const MAX_REASON_LENGTH = 1000;

const isString = (value: unknown): value is string => typeof value === 'string';
const isWhole = (value: unknown): value is number => Number.isInteger(value) && (value as number) >= 0;

const source = { ...must<string>("the script's text, as a string", isString), schema: TEXT };

const name = {
  ...must<string>("a script's name, as a string", isString),
  schema: described(TEXT, 'The script that the text would be saved as.'),
};

const offset = {
  ...must<number>('a whole number from 0 up', isWhole),
  schema: described({ ...INTEGER, minimum: 0 }, 'In UTF-16 units. The end of the text by default.'),
};

const reason = {
  ...must<string>(
    `a text of at most ${MAX_REASON_LENGTH} characters, with no NUL in it`,
    (value) => isString(value) && value.length <= MAX_REASON_LENGTH && !value.includes('\0'),
  ),
  schema: described({ ...TEXT, maxLength: MAX_REASON_LENGTH }, 'Why, for the audit and for whoever approves.'),
};

const wait: RequestField<number> = {
  expected: `true, false, or whole milliseconds up to ${MAX_WAIT_MS}`,
  read(value) {
    if (typeof value === 'boolean') return value ? DEFAULT_WAIT_MS : 0;
    return isWhole(value) && value <= MAX_WAIT_MS ? value : undefined;
  },
  schema: described(
    { anyOf: [FLAG, { ...INTEGER, minimum: 0, maximum: MAX_WAIT_MS }] },
    `How long to wait for the end: true (the default) is ${DEFAULT_WAIT_MS / 1000} seconds, and a number is milliseconds.`,
  ),
};

const DRY_RUN =
  "Rolls back what the run writes through the app's TypeORM data sources, and refuses writes on other connections " +
  'of pg, mysql2 and better-sqlite3. Other clients, HTTP calls, mail, files and in-memory caches are not undone.';

const runFields = {
  params: {
    ...must<Record<string, unknown>>('an object that maps names to values', isRecord),
    schema: { type: 'object' },
  },
  dryRun: { ...flag, schema: described(FLAG, DRY_RUN) },
  traceSql: { ...flag, schema: described(FLAG, 'Keeps the SQL that the run issues. Needs `edit` or `eval`.') },
  wait,
  reason,
};

export const RUN_BODY = requestSchema('body', runFields);
export const EVAL_BODY = requestSchema('body', { source, ...runFields }, ['source']);
export const SAVE_BODY = requestSchema('body', { source, reason }, ['source']);
export const LANGUAGE_BODY = requestSchema('body', { source, name, offset }, ['source']);
export const PREVIEW_BODY = requestSchema(
  'body',
  {
    param: { ...must<string>('the name of a Csv parameter', isString), schema: TEXT },
    file: {
      ...must<unknown>('text, { base64 } or a list of rows', (value) => isString(value) || typeof value === 'object'),
      schema: described({}, 'As the parameter takes it.'),
    },
  },
  ['param', 'file'],
);
export const SWITCH_BODY = requestSchema('body', { enabled: { ...flag, schema: FLAG } }, ['enabled']);
export const REASON_BODY = requestSchema('body', { reason });

/** The loader would refuse it too, but as source that does not load, which is 400 and not 413. */
export function assertSourceFits(text: string, maxBytes: number): void {
  const bytes = Buffer.byteLength(text);
  if (bytes <= maxBytes) return;
  throw new LimitExceededError(
    'sourceBytes',
    `The source has ${bytes} bytes, and the limit is ${maxBytes}. Split it, or raise \`limits.sourceBytes\`.`,
  );
}
