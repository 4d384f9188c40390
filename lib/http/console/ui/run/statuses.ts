export const FAILURES = 'failed,timed-out,interrupted';
