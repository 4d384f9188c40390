import type { Queue } from 'bullmq';
import type { Integer } from '../../common/json-types.js';
import { messageOf } from '../../common/errors.js';
import type { Registry } from '../../execution/registry.js';
import type { Broker } from './broker.js';
import { queueTriggers } from './message-trigger.js';

const FAILURES_SHOWN = 5;
const MAX_REASON_LENGTH = 500;

export interface QueueStatus {
  name: string;
  script: string;
  /** By state. Absent, like `failed`, when the broker did not answer. */
  counts?: Record<string, Integer>;
  /** The latest jobs that have used up their attempts. */
  failed?: { id: string; name: string; reason: string; attempts: Integer }[];
  error?: string;
}

/** Of the queues that scripts consume. */
export function queueStatuses(registry: Registry, broker: Broker): Promise<QueueStatus[]> {
  const statuses = registry.all().flatMap((script) =>
    queueTriggers(script).map(async ({ queue }) => {
      const state = await broker.use(queue, stateOf).catch((error: unknown) => ({ error: messageOf(error) }));
      return { name: queue, script: script.name, ...state };
    }),
  );
  return Promise.all(statuses);
}

async function stateOf(queue: Queue): Promise<Pick<QueueStatus, 'counts' | 'failed'>> {
  const counts = await queue.getJobCounts('waiting', 'active', 'delayed', 'failed');
  const failed = (await queue.getFailed(0, FAILURES_SHOWN - 1)).map(
    ({ id = '', name, failedReason = '', attemptsMade }) => ({
      id,
      name,
      reason: failedReason.slice(0, MAX_REASON_LENGTH),
      attempts: attemptsMade,
    }),
  );
  return { counts, failed };
}
