import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Run } from '../api/types.js';
import { formatDuration } from '../kit/index.js';

const TICK_MS = 1000;

export function Elapsed({ run: { startedAt, finishedAt } }: { run: Run }): VNode | null {
  const [, setTick] = useState(0);
  const isGoing = startedAt !== null && finishedAt === null;
  useEffect(() => {
    const timer = isGoing ? setInterval(() => setTick(Date.now()), TICK_MS) : undefined;
    return () => clearInterval(timer);
  }, [isGoing]);
  if (startedAt === null) return null;
  // The browser's clock may be behind the app's.
  const ms = Math.max(0, (finishedAt === null ? Date.now() : Date.parse(finishedAt)) - Date.parse(startedAt));
  return <span class="muted small run-number">{isGoing ? formatDuration(ms) : `Took ${formatDuration(ms)}`}</span>;
}

export function countOf({ done, total }: NonNullable<Run['progress']>): string {
  return total ? `${done.toLocaleString()} of ${total.toLocaleString()}` : done.toLocaleString();
}

export function RunProgress({ run: { progress, status } }: { run: Run }): VNode | null {
  if (!progress) return null;
  const { done, total, secondsLeft } = progress;
  return (
    <div class="run-progress">
      {total ? (
        <progress aria-label="Progress" max={total} value={done} />
      ) : (
        status === 'running' && <progress aria-label="Progress" />
      )}
      <span class="muted small run-number">
        {countOf(progress)} {total ? `(${Math.min(100, Math.floor((100 * done) / total))}%)` : 'done'}
        {status === 'running' && secondsLeft ? `, about ${formatDuration(secondsLeft * 1000)} left` : ''}
      </span>
    </div>
  );
}
