// As filters of the list of runs.
export const FAILURES = 'failed,timed-out,interrupted';
export const UNFINISHED = 'pending-approval,queued,running,paused';
