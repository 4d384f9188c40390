import { expect, it } from 'vitest';
import { ACTIVE_STATUSES, FINAL_STATUSES, RUN_STATUSES, statusAfter } from '../../lib/store/run-status.js';

it('derives the lists of statuses from the transitions, in the order that the API shows', () => {
  expect(FINAL_STATUSES).toEqual(['succeeded', 'failed', 'cancelled', 'timed-out', 'interrupted', 'rejected']);
  expect(ACTIVE_STATUSES).toEqual(['queued', 'running']);
  expect(RUN_STATUSES).toEqual(['pending-approval', 'queued', 'running', 'paused', ...FINAL_STATUSES]);
});

it('refuses a transition that the table does not have', () => {
  expect(statusAfter('paused', 'resume')).toBe('queued');
  expect(() => statusAfter('rejected', 'start')).toThrow('A run that is rejected has no transition "start".');
});
