import type { Query, QueryLog } from '../database/query-log.js';
import { serialise } from '../common/results/serialise.js';
import type { Secrets } from '../execution/secrets.js';
import type { Run } from '../store/records.js';
import { redacted } from './redacted.js';

const MAX_STATEMENT_LENGTH = 5000;
const PARAMETER_BYTES = 2000;

/** A run with a secret shows no parameters, since a hash or a part of the secret would get past the mask. */
export function tracedSql(log: QueryLog, secrets: Secrets | undefined): Pick<Run, 'queries' | 'queryCount'> {
  const queries = log.queries.map(({ statement, parameters, error, ...query }): Query => {
    const shown = secrets || !parameters?.length ? undefined : serialise(parameters, PARAMETER_BYTES).value;
    return {
      ...query,
      statement: redacted(String(statement), secrets, MAX_STATEMENT_LENGTH),
      ...(Array.isArray(shown) && { parameters: shown }),
      ...(error !== undefined && { error: redacted(error, secrets, PARAMETER_BYTES) }),
    };
  });
  return { queries, queryCount: log.count };
}
