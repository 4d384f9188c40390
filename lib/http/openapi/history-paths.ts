import { answer, inHeader, inPath, inQuery, operation, type Operation, type PathItem } from './operation.js';
import { REASON } from './run-request.js';
import { FLAG, INTEGER, listOf, objectOf, oneOfTexts, pageOf, ref, TEXT, TIME, type Schema } from './schema-parts.js';
import { CLUSTER } from './status-schema.js';

export const PAGING: Record<string, Schema> = {
  cursor: TEXT,
  limit: { type: 'integer', minimum: 1, maximum: 200, default: 50 },
};

const tag = 'Runs';
const ID = inPath('id');
const FILTERS = { script: TEXT, since: TIME, until: TIME, ...PAGING };
const VIEWER = '`view`, or having started the run';
const APPROVER = '`approve`, and not being the one who asked';
const EVENTS =
  'Server-sent events: `log` (its id is the `seq` of the line), `progress`, `status`, and last `end`. ' +
  'The data of `status` and `end` is the run without its logs.';

function control(id: string, summary: string, needs: string, body?: Operation['body']): PathItem {
  const answers = { 200: answer('The run.', ref('Run')) };
  return {
    post: operation({ id, tag, summary, needs, parameters: [ID], body, answers, errors: [400, 404, 409, 429, 503] }),
  };
}

export const HISTORY_PATHS: Record<string, PathItem> = {
  '/api/runs': {
    get: operation({
      id: 'listRuns',
      tag,
      summary: 'List runs',
      needs: VIEWER,
      parameters: inQuery({
        status: listOf(ref('RunStatus')),
        trigger: ref('Trigger'),
        caller: TEXT,
        dryRun: FLAG,
        ...FILTERS,
      }),
      answers: { 200: answer('Newest first.', pageOf('RunSummary')) },
      errors: [400, 503],
    }),
  },
  '/api/runs/{id}': {
    get: operation({
      id: 'getRun',
      tag,
      summary: 'Get a run, with its result and logs',
      needs: VIEWER,
      parameters: [ID],
      answers: { 200: answer('The run.', ref('Run')) },
      errors: [404, 503],
    }),
  },
  '/api/runs/{id}/events': {
    get: operation({
      id: 'followRun',
      tag,
      summary: 'Follow a run',
      needs: VIEWER,
      parameters: [
        ID,
        inHeader('Last-Event-ID', 'Resumes after this line, as `after` does.'),
        ...inQuery({ after: INTEGER }),
      ],
      answers: { 200: answer(EVENTS, TEXT, 'text/event-stream') },
      errors: [400, 404, 429, 503],
    }),
  },
  '/api/runs/{id}/result.csv': {
    get: operation({
      id: 'downloadResult',
      tag,
      summary: "Download a run's result",
      needs: VIEWER,
      parameters: [ID],
      answers: { 200: answer('The result as a table.', TEXT, 'text/csv') },
      errors: [404, 409, 503],
    }),
  },
  '/api/runs/{id}/cancel': control('cancelRun', 'Cancel a run', '`edit`, or having started the run'),
  '/api/runs/{id}/pause': control(
    'pauseRun',
    'Pause a run at its next checkpoint',
    '`edit`, or having started the run',
  ),
  '/api/runs/{id}/resume': control('resumeRun', 'Resume a paused run', '`edit`, or having started the run'),
  '/api/runs/{id}/approve': control('approveRun', 'Approve a request', APPROVER),
  '/api/runs/{id}/reject': control('rejectRun', 'Reject a request', APPROVER, objectOf({}, { reason: REASON })),
  '/api/cluster': {
    get: operation({
      id: 'getCluster',
      tag,
      summary: 'List the replicas, and the queues that scripts consume',
      needs: '`edit` or `approve`',
      answers: { 200: answer('Both are empty without the option `cluster`.', CLUSTER) },
      errors: [503],
    }),
  },
  '/api/audit': {
    get: operation({
      id: 'listAudit',
      tag,
      summary: 'List who did what',
      needs: '`edit` or `approve`',
      parameters: inQuery({ actor: TEXT, action: TEXT, outcome: oneOfTexts(['allowed', 'refused']), ...FILTERS }),
      answers: { 200: answer('Newest first.', pageOf('AuditEntry')) },
      errors: [400, 503],
    }),
  },
};
