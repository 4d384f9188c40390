import type { RunSummary } from '../api/types.js';

export const FAILURES = 'failed,timed-out,interrupted';

export function canResume({ status, resumable }: RunSummary): boolean {
  return status === 'paused' || (resumable === true && FAILURES.split(',').includes(status));
}
