import type * as BullMq from 'bullmq';
import type { Processor, Queue, Worker, WorkerOptions } from 'bullmq';
import { InvalidOptionsError, messageOf } from '../../common/errors.js';

/** How long the broker gets to connect, and to answer. */
export const TIMEOUT_MS = 3000;

export type BullMqModule = typeof BullMq;
export type ConsumerOptions = Omit<WorkerOptions, 'connection'>;

/** Makes BullMQ's objects on Redis or on PostgreSQL. */
export interface BackEnd {
  queue(name: string): Queue;
  worker(name: string, processor: Processor, options: ConsumerOptions): Worker;
  /** Deletes the expired deduplication ids that begin with `prefix`, where the server does not do that itself. */
  deleteExpiredIds?(queue: Queue, prefix: string): Promise<unknown>;
}

export function noAnswer(ms: number = TIMEOUT_MS): never {
  throw new Error(`no answer in ${ms} ms`);
}

/** For a server that has answered, and that no amount of waiting will make usable. */
export function cannotWork(option: string, fault: unknown, fix: string): InvalidOptionsError {
  const why = messageOf(fault).replace(/\.$/, '');
  return new InvalidOptionsError(
    `The FluidScriptModule option \`cluster.${option}\` cannot work: ${why}. ${fix}`.trim(),
  );
}
