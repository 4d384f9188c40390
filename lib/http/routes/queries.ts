import { DEFAULT_PAGE, MAX_PAGE, LAST_LOG_SEQ, TRIGGER_KINDS } from '../../store/records.js';
import { RUN_STATUSES, type RunStatus } from '../../store/run-status.js';
import { FLAG, INTEGER, listOf, oneOfTexts, ref, TEXT, TIME, type Schema } from '../openapi/schema-parts.js';
import { requestSchema, type RequestField } from '../request-schema.js';

const MAX_TEXT_LENGTH = 500;
const ISO_TIME = /^(\d{4}-\d\d-\d\d)(T\d\d:\d\d(:\d\d(\.\d{1,9})?)?(Z|[+-]\d\d:\d\d))?$/;

function field<T>(expected: string, schema: Schema, read: (text: string) => T | undefined): RequestField<T> {
  return { expected, schema, read: (value) => (typeof value === 'string' ? read(value) : undefined) };
}

function oneOf<T extends string>(choices: readonly T[], schema = oneOfTexts(choices)): RequestField<T> {
  return field(`one of ${choices.join(', ')}`, schema, (value) => choices.find((choice) => choice === value));
}

function whole(minimum: number, maximum: number, fallback?: number): RequestField<number> {
  const schema = { ...INTEGER, minimum, maximum, default: fallback };
  return field(`a whole number from ${minimum} to ${maximum}`, schema, (value) =>
    /^\d+$/.test(value) && Number(value) >= minimum && Number(value) <= maximum ? Number(value) : undefined,
  );
}

const text = field(
  `a text of 1 to ${MAX_TEXT_LENGTH} characters, with no NUL in it`,
  { ...TEXT, minLength: 1, maxLength: MAX_TEXT_LENGTH },
  (value) => (value !== '' && value.length <= MAX_TEXT_LENGTH && !value.includes('\0') ? value : undefined),
);

const flag = field('true or false', FLAG, (value) => (value === 'true' ? true : value === 'false' ? false : undefined));

const status = field(
  `one or more of ${RUN_STATUSES.join(', ')}, with commas between`,
  listOf(ref('RunStatus')),
  (value) => {
    const wanted = [...new Set(value.split(','))] as RunStatus[];
    return wanted.every((one) => RUN_STATUSES.includes(one)) ? wanted : undefined;
  },
);

const time = field('a date, or a time with its zone, such as 2030-01-31T08:00:00Z (write + as %2B)', TIME, (value) => {
  const day = ISO_TIME.exec(value)?.[1];
  // Date turns 30 February into a day of March.
  const exists = day !== undefined && new Date(day).toJSON()?.startsWith(day);
  return (exists && new Date(value).toJSON()) || undefined;
});

const trigger = oneOf(TRIGGER_KINDS, ref('Trigger'));
const outcome = oneOf(['allowed', 'refused'] as const);
const page = { cursor: text, limit: whole(1, MAX_PAGE, DEFAULT_PAGE) };
const periodPage = { since: time, until: time, ...page };

export const seq = whole(0, LAST_LOG_SEQ);

export const PAGE_QUERY = requestSchema('query', page);
export const EVENTS_QUERY = requestSchema('query', { after: seq });
export const RUN_QUERY = requestSchema('query', {
  status,
  trigger,
  caller: text,
  dryRun: flag,
  script: text,
  ...periodPage,
});
export const AUDIT_QUERY = requestSchema('query', { actor: text, action: text, outcome, script: text, ...periodPage });
