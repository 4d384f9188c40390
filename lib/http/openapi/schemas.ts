import { COLUMN_TYPES } from '../../script/params/csv/columns.js';
import { FORMATS } from '../../script/params/formats.js';
import { PERMISSIONS } from '../../options/http-option.js';
import { TRANSACTION_ATTRIBUTES } from '../../script/header/header.js';
import { TRIGGER_KINDS } from '../../store/records.js';
import { RUN_STATUSES } from '../../store/run-status.js';
import {
  described,
  FLAG,
  INTEGER,
  listOf,
  objectOf,
  oneOfTexts,
  orNull,
  ref,
  TEXT,
  TIME,
  type Schema,
} from './schema-parts.js';

const NUMBER: Schema = { type: 'number' };
const BOUND: Schema = { type: ['number', 'string'] };

const PARAM = objectOf(
  { name: TEXT, type: TEXT, array: FLAG, optional: FLAG, secret: FLAG },
  {
    default: {},
    description: TEXT,
    format: oneOfTexts(FORMATS),
    choices: listOf(BOUND),
    min: BOUND,
    max: BOUND,
    pattern: TEXT,
    encoding: TEXT,
    columns: listOf(objectOf({ name: TEXT, type: oneOfTexts(COLUMN_TYPES), optional: FLAG })),
    header: FLAG,
  },
);

const SCRIPT = objectOf(
  {
    name: TEXT,
    revision: described(TEXT, 'The hash of the text, helpers included.'),
    allowed: described(FLAG, "Whether the script's roles let the caller run it."),
    tags: listOf(TEXT),
    library: oneOfTexts(['application', 'user']),
    file: described(TEXT, 'Relative to its library.'),
    enabled: FLAG,
    overridable: FLAG,
    overrides: FLAG,
    singleton: FLAG,
    transactionAttribute: oneOfTexts(TRANSACTION_ATTRIBUTES),
    security: objectOf(
      {},
      {
        access: { anyOf: [listOf(TEXT), oneOfTexts(['permit-all', 'deny-all'])] },
        runAs: TEXT,
        approval: objectOf({ dryRun: FLAG }),
      },
    ),
    interceptors: listOf(TEXT),
    triggers: listOf({ ...objectOf({ kind: TEXT }), additionalProperties: true }),
    params: listOf(ref('Param')),
    sources: described({ type: 'object' }, 'What set each value.'),
  },
  {
    description: TEXT,
    disabledReason: TEXT,
    history: oneOfTexts(['ALL', 'FAILURES']),
    metric: objectOf({ name: TEXT }, { help: TEXT }),
    timeout: described(orNull(NUMBER), 'In milliseconds. Null means that the script lifts the limit.'),
    source: described(TEXT, 'Only with `edit` or `approve`, and never in a list.'),
  },
);

const RUN_SUMMARY: Record<string, Schema> = {
  id: TEXT,
  action: oneOfTexts(['run', 'eval', 'save', 'delete']),
  script: TEXT,
  revision: TEXT,
  trigger: ref('Trigger'),
  caller: described(orNull(objectOf({ name: TEXT, roles: listOf(TEXT) })), 'Null for the system.'),
  reason: orNull(TEXT),
  approvedBy: orNull(TEXT),
  dryRun: FLAG,
  status: ref('RunStatus'),
  error: orNull(objectOf({ name: TEXT, message: TEXT }, { code: TEXT, stack: TEXT, line: INTEGER, column: INTEGER })),
  progress: orNull(objectOf({ done: NUMBER, total: orNull(NUMBER) }, { secondsLeft: NUMBER })),
  createdAt: TIME,
  startedAt: orNull(TIME),
  finishedAt: orNull(TIME),
};

const RUN_OPTIONAL = {
  replica: TEXT,
  resumable: described(FLAG, 'Whether it has a checkpoint, from which it can be resumed after a pause or a failure.'),
};

const RUN = objectOf(
  {
    ...RUN_SUMMARY,
    params: described({ type: 'object' }, 'Secret ones are masked.'),
    result: {},
    resultCut: described(FLAG, 'Whether the result was cut to fit its limit.'),
    changes: described(
      orNull(listOf(ref('Change'))),
      'What a dry run wrote and undid, through the clients in `coverage`.',
    ),
    coverage: described(
      orNull(listOf(TEXT)),
      'The database clients that a dry run covered. Empty if it covered no database. ' +
        'Null for other runs, and for a dry run that an earlier release stored.',
    ),
    warnings: described(
      listOf(objectOf({ code: TEXT, message: TEXT }, { line: INTEGER })),
      'One for each code. `LATE_WRITE_REFUSED` may be added after the run has ended.',
    ),
    source: orNull(TEXT),
    logs: listOf(objectOf({ seq: INTEGER, time: TIME, level: TEXT, message: TEXT })),
  },
  {
    ...RUN_OPTIONAL,
    queries: listOf(
      objectOf(
        { dataSource: TEXT, statement: TEXT, ms: NUMBER, rowCount: orNull(INTEGER) },
        { parameters: listOf({}), error: TEXT },
      ),
    ),
    queryCount: INTEGER,
  },
);

export const SCHEMAS: Record<string, Schema> = {
  Script: SCRIPT,
  Param: PARAM,
  Trigger: oneOfTexts(TRIGGER_KINDS),
  RunStatus: oneOfTexts(RUN_STATUSES),
  RunSummary: objectOf(RUN_SUMMARY, RUN_OPTIONAL),
  Run: RUN,
  Change: objectOf({
    dataSource: TEXT,
    operation: TEXT,
    table: orNull(TEXT),
    statement: TEXT,
    rowCount: described(orNull(INTEGER), 'Null when the number is unknown, which is not 0.'),
  }),
  Revision: objectOf({
    id: TEXT,
    time: TIME,
    script: TEXT,
    path: TEXT,
    revision: orNull(TEXT),
    source: described(orNull(TEXT), 'Null for a deletion.'),
    author: described(orNull(TEXT), 'Null for an edit on disk.'),
  }),
  AuditEntry: objectOf({
    id: TEXT,
    time: TIME,
    actor: orNull(TEXT),
    action: TEXT,
    outcome: oneOfTexts(['allowed', 'refused']),
    script: orNull(TEXT),
    runId: orNull(TEXT),
    detail: orNull(TEXT),
  }),
  Me: objectOf(
    {
      name: TEXT,
      roles: listOf(TEXT),
      permissions: listOf(oneOfTexts(PERMISSIONS)),
      mode: oneOfTexts(['run-only', 'full']),
      profile: TEXT,
      approveSource: FLAG,
      idempotencyKeys: described(FLAG, 'Always true. Releases that ignore `Idempotency-Key` leave it out.'),
    },
    {
      coverage: described(listOf(TEXT), 'The database clients that a dry run would cover. Left out if there are none.'),
    },
  ),
  Error: objectOf(
    { statusCode: INTEGER, code: TEXT, message: TEXT },
    {
      issues: listOf(objectOf({ param: TEXT, message: TEXT })),
      problems: listOf(objectOf({ file: TEXT, line: INTEGER, column: INTEGER, message: TEXT, sourceLine: TEXT })),
    },
  ),
};
