import { MAX_PAGE, LAST_LOG_SEQ, RUN_STATUSES, TRIGGER_KINDS, type RunStatus } from '../../store/records.js';
import { field, reader, type Field } from './fields.js';

const MAX_TEXT_LENGTH = 500;
const ISO_TIME = /^(\d{4}-\d\d-\d\d)(T\d\d:\d\d(:\d\d(\.\d{1,9})?)?(Z|[+-]\d\d:\d\d))?$/;

function textual<T>(expected: string, read: (text: string) => T | undefined): Field<T> {
  return field(expected, (value) => (typeof value === 'string' ? read(value) : undefined));
}

function oneOf<T extends string>(choices: readonly T[]): Field<T> {
  return textual(`one of ${choices.join(', ')}`, (value) => choices.find((choice) => choice === value));
}

function whole(least: number, most: number): Field<number> {
  return textual(`a whole number from ${least} to ${most}`, (value) =>
    /^\d+$/.test(value) && Number(value) >= least && Number(value) <= most ? Number(value) : undefined,
  );
}

const text = textual(`a text of 1 to ${MAX_TEXT_LENGTH} characters, with no NUL in it`, (value) =>
  value !== '' && value.length <= MAX_TEXT_LENGTH && !value.includes('\0') ? value : undefined,
);

const flag = textual('true or false', (value) => (value === 'true' ? true : value === 'false' ? false : undefined));

const statuses = textual(`one or more of ${RUN_STATUSES.join(', ')}, with commas between`, (value) => {
  const wanted = [...new Set(value.split(','))] as RunStatus[];
  return wanted.every((status) => RUN_STATUSES.includes(status)) ? wanted : undefined;
});

const time = textual('a date, or a time with its zone, such as 2030-01-31T08:00:00Z (write + as %2B)', (value) => {
  const day = ISO_TIME.exec(value)?.[1];
  // Date turns 30 February into a day of March.
  const exists = day !== undefined && new Date(day).toJSON()?.startsWith(day);
  return (exists && new Date(value).toJSON()) || undefined;
});

const page = { cursor: text, limit: whole(1, MAX_PAGE) };
const period = { since: time, until: time };

export const seq = whole(0, LAST_LOG_SEQ);

export const readPageQuery = reader('query', page);
export const readEventsQuery = reader('query', { after: seq });
/** For the routes that change something, where an ignored `?dryRun=true` would do harm. */
export const refuseQuery = reader('query', {});

export const readRunQuery = reader('query', {
  script: text,
  status: statuses,
  trigger: oneOf(TRIGGER_KINDS),
  caller: text,
  dryRun: flag,
  ...period,
  ...page,
});

export const readAuditQuery = reader('query', {
  actor: text,
  action: text,
  outcome: oneOf(['allowed', 'refused'] as const),
  script: text,
  ...period,
  ...page,
});
