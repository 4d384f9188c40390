import type { Job } from 'bullmq';
import type { QueueTrigger } from '../../script/header/header.js';
import { ScriptCancelledError, toError } from '../../common/errors.js';
import { serialise } from '../../common/results/serialise.js';
import type { Pipeline } from '../../execution/pipeline.js';
import type { Registry } from '../../execution/registry.js';
import { isEnabled, keyOf, type MountedScript } from '../../execution/script.js';
import { logFailure } from '../triggers/log-failure.js';
import type { Broker, Consumer } from './broker.js';

const DEFAULT_ATTEMPTS = 3;
const DEFAULT_BACKOFF_MS = 1000;
/** BullMQ has one limit for all of a worker's jobs, so `refuseAfterCrashes` applies each job's own. */
const NO_STALL_LIMIT = 2 ** 31 - 1;
const RESULT_BYTES = 64 * 1024;
/** Unless the job says otherwise. Failed jobs are all kept. */
const KEPT_COMPLETED = { count: 1000 };

export function queueTriggers(script: MountedScript | undefined): QueueTrigger[] {
  return script?.header.triggers.filter((trigger) => trigger.kind === 'queue') ?? [];
}

/** Keeps a BullMQ worker for each `@MessageDriven` of each enabled script. */
export class MessageTrigger {
  /** By script, and then by what a worker cannot change once it is made. */
  private readonly mounted = new Map<string, Map<string, Consumer>>();
  private unsubscribe: (() => void) | undefined;

  constructor(
    private readonly registry: Registry,
    private readonly pipeline: Pipeline,
    private readonly broker: Broker,
  ) {}

  start(): void {
    this.unsubscribe = this.registry.subscribe((previous, current) => {
      this.update(keyOf((current ?? previous!).name), current && isEnabled(current) ? current : undefined);
    });
  }

  stopTaking(): void {
    this.unsubscribe?.();
    this.unsubscribe = undefined;
    for (const consumers of this.mounted.values()) for (const consumer of consumers.values()) consumer.stopTaking();
    this.mounted.clear();
  }

  private update(key: string, script: MountedScript | undefined): void {
    const before = this.mounted.get(key);
    const after = new Map<string, Consumer>();
    for (const { queue, concurrency = 1 } of queueTriggers(script)) {
      const signature = `${concurrency} ${queue}`;
      const options = { concurrency, removeOnComplete: KEPT_COMPLETED, maxStalledCount: NO_STALL_LIMIT };
      const consume = (): Consumer =>
        this.broker.consume(queue, (job, token) => this.deliver(key, queue, job, token), options);
      after.set(signature, after.get(signature) ?? before?.get(signature) ?? consume());
    }
    for (const [signature, consumer] of before ?? []) if (!after.has(signature)) consumer.retire();
    if (after.size > 0) this.mounted.set(key, after);
    else this.mounted.delete(key);
  }

  private async deliver(key: string, queue: string, job: Job, token: string | undefined): Promise<unknown> {
    const script = this.registry.find(key);
    const trigger = queueTriggers(script).find((candidate) => candidate.queue === queue);
    if (!script || !trigger || !isEnabled(script) || !this.unsubscribe) return this.giveBack(job, token);
    const attempts = trigger.attempts ?? (job.opts.attempts || DEFAULT_ATTEMPTS);
    if (job.stalledCounter > attempts) await this.refuseAfterCrashes(job);
    const params = trigger.payload && { [trigger.payload.name]: job.data as unknown };
    const origin = { trigger: 'queue', job: { id: job.id, name: job.name, attempt: job.attemptsMade + 1 } } as const;
    try {
      return storable(await this.pipeline.run(script, params, undefined, origin));
    } catch (error) {
      if (error instanceof ScriptCancelledError && !this.unsubscribe) return this.giveBack(job, token);
      logFailure(script, `on job ${job.id} of the queue ${queue}`, error);
      // BullMQ reads these from the job when it decides on a retry, and a plain producer sets neither.
      job.opts.attempts = attempts;
      if (trigger.backoffMs !== undefined || !job.opts.backoff) {
        job.opts.backoff = { type: 'exponential', delay: trigger.backoffMs ?? DEFAULT_BACKOFF_MS };
      }
      throw toError(error);
    }
  }

  /** The job itself may be what brings its workers down. */
  private async refuseAfterCrashes(job: Job): Promise<void> {
    const reason = `The job stalled ${job.stalledCounter} times: its worker crashed, froze or lost the broker.`;
    const { logs } = await this.broker.use(job.queueName, (queue) => queue.getJobLogs(job.id!));
    // If it has failed for this before, someone has retried it by hand.
    if (logs.includes(reason)) return;
    await job.log(reason);
    throw new this.broker.bullmq.UnrecoverableError(reason);
  }

  /** Without using up one of its attempts. */
  private async giveBack(job: Job, token: string | undefined): Promise<never> {
    await job.moveToDelayed(Date.now(), token);
    throw new this.broker.bullmq.DelayedError();
  }
}

/** BullMQ would fail, and then repeat, a job whose result is not JSON. */
function storable(result: unknown): unknown {
  if (typeof result !== 'object' && typeof result !== 'bigint') return result;
  return serialise(result, RESULT_BYTES).value;
}
