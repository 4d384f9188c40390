import { setImmediate as nextTurn } from 'node:timers/promises';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { DeferredJob } from '../../lib/common/deferred-job.js';
import { Mutex } from '../../lib/common/mutex.js';

afterEach(() => void vi.useRealTimers());

describe('a mutex', () => {
  it('runs work in order, one at a time, and goes on after a failure', async () => {
    const mutex = new Mutex();
    const steps: string[] = [];
    const work = (name: string) =>
      mutex.run(async () => {
        steps.push(`${name} begins`);
        await nextTurn();
        steps.push(`${name} ends`);
        if (name === 'a') throw new Error('boom');
        return name;
      });
    const outcomes = Promise.allSettled([work('a'), work('b')]);
    expect(steps).toEqual([]);
    await mutex.drained();
    expect(steps).toEqual(['a begins', 'a ends', 'b begins', 'b ends']);
    expect(await outcomes).toMatchObject([{ status: 'rejected' }, { value: 'b' }]);
    expect(mutex.isTaken).toBe(false);
  });
});

describe('a deferred job', () => {
  function slowJob() {
    vi.useFakeTimers();
    const starts: number[] = [];
    const began = performance.now();
    const job = new DeferredJob(async () => {
      starts.push(performance.now() - began);
      await new Promise((resolve) => setTimeout(resolve, 100));
    });
    return { job, starts };
  }

  it('runs once, at the earliest time that was asked for', async () => {
    const { job, starts } = slowJob();
    for (const ms of [50, 20, 500]) job.runWithin(ms);
    await vi.advanceTimersByTimeAsync(1000);
    expect(starts).toEqual([20]);
  });

  it('runs again after a run that was under way when it was asked', async () => {
    const { job, starts } = slowJob();
    job.runWithin(0);
    await vi.advanceTimersByTimeAsync(10);
    job.runWithin(0);
    await vi.advanceTimersByTimeAsync(1000);
    expect(starts).toEqual([0, 100]);
  });

  it('closes when the run under way has ended, and starts no other', async () => {
    const { job, starts } = slowJob();
    job.runWithin(0);
    await vi.advanceTimersByTimeAsync(10);
    job.runWithin(0);
    const closed = vi.fn();
    void job.close().then(closed);
    await vi.advanceTimersByTimeAsync(80);
    expect(closed).not.toHaveBeenCalled();
    await vi.advanceTimersByTimeAsync(1000);
    expect(closed).toHaveBeenCalled();
    expect(starts).toEqual([0]);
  });
});
