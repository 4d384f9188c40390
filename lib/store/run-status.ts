import { unique } from '../common/collections.js';

/** Every way in which a run's status changes. A new run is `queued` or `pending-approval`. */
export const TRANSITIONS = {
  approve: { from: ['pending-approval'], to: 'queued' },
  /** An approved save or delete is made at once. */
  approveEdit: { from: ['pending-approval'], to: 'running' },
  start: { from: ['queued'], to: 'running' },
  pause: { from: ['queued', 'running'], to: 'paused' },
  /** One that has ended needs a checkpoint: see `canResume`. */
  resume: { from: ['paused', 'failed', 'timed-out', 'interrupted'], to: 'queued' },
  /** Its process gives it up, or has died, and another may take it. */
  requeue: { from: ['queued', 'running'], to: 'queued' },
  succeed: { from: ['running'], to: 'succeeded' },
  fail: { from: ['queued', 'running'], to: 'failed' },
  cancel: { from: ['pending-approval', 'queued', 'running', 'paused'], to: 'cancelled' },
  timeOut: { from: ['queued', 'running'], to: 'timed-out' },
  /** Its process has died, and no other can take it. */
  interrupt: { from: ['pending-approval', 'queued', 'running'], to: 'interrupted' },
  reject: { from: ['pending-approval'], to: 'rejected' },
} as const;

export type Transition = keyof typeof TRANSITIONS;
export type RunStatus = 'pending-approval' | (typeof TRANSITIONS)[Transition]['to'];

export const RUN_STATUSES = unique<RunStatus>(['pending-approval', ...Object.values(TRANSITIONS).map(({ to }) => to)]);
/** In a process, or waiting for one. */
export const ACTIVE_STATUSES: readonly RunStatus[] = TRANSITIONS.requeue.from;
export const FINAL_STATUSES = RUN_STATUSES.filter(isFinal);

export function allows(status: RunStatus, transition: Transition): boolean {
  const from: readonly RunStatus[] = TRANSITIONS[transition].from;
  return from.includes(status);
}

/** A run has ended when there is nothing left to cancel. */
export function isFinal(status: RunStatus): boolean {
  return !allows(status, 'cancel');
}

export function canResume({ status, resumable }: { status: RunStatus; resumable?: true }): boolean {
  return allows(status, 'resume') && (resumable === true || !isFinal(status));
}

/** Whether the run has said that a pause or a resume would be refused. */
export function refusesResume({ warnings = [] }: { status: RunStatus; warnings?: { code: string }[] }): boolean {
  return warnings.some(({ code }) => code === 'NOT_RESUMABLE');
}

export function statusAfter(status: RunStatus, transition: Transition): RunStatus {
  if (allows(status, transition)) return TRANSITIONS[transition].to;
  throw new Error(`A run that is ${status} has no transition "${transition}".`);
}

/** As a condition in SQL. */
export function statusIn(statuses: readonly RunStatus[]): string {
  return `status IN ('${statuses.join("', '")}')`;
}
