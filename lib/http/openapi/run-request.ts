import { answer, type Operation } from './operation.js';
import { described, FLAG, ref, type Schema } from './schema-parts.js';

export const REASON = described({ type: 'string', maxLength: 1000 }, 'Why, for the audit and for whoever approves.');

/** The fields that every request for a run may have. */
export const RUN_FIELDS: Record<string, Schema> = {
  params: { type: 'object' },
  dryRun: described(
    FLAG,
    "Rolls back what the run writes through the app's TypeORM data sources, and refuses writes on other connections " +
      'of pg, mysql2 and better-sqlite3. Other clients, HTTP calls, mail, files and in-memory caches are not undone.',
  ),
  traceSql: described(FLAG, 'Keeps the SQL that the run issues. Needs `edit` or `eval`.'),
  wait: described(
    { anyOf: [FLAG, { type: 'integer', minimum: 0, maximum: 300_000 }] },
    'How long to wait for the end: true (the default) is 30 seconds, and a number is milliseconds.',
  ),
  reason: REASON,
};

export const RUN_OUTCOMES: Pick<Operation, 'answers' | 'errors'> = {
  answers: {
    200: answer('The run succeeded.', ref('Run')),
    202: answer('The run is still going, or waits for approval.', ref('Run')),
    422: answer('The run ended in another way.', ref('Run')),
  },
  errors: [404, 409, 429, 503],
};
