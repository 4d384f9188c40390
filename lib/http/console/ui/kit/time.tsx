import type { VNode } from 'preact';

const absolute = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'medium' });

/** In the reader's own zone, with UTC on hover. */
export function Time({ at }: { at: string | null | undefined }): VNode {
  if (!at) return <span class="muted">–</span>;
  return (
    <time class="nowrap" dateTime={at} title={at}>
      {absolute.format(new Date(at))}
    </time>
  );
}

export function formatDuration(ms: number): string {
  if (ms < 1000) return `${ms < 10 ? Number(ms.toFixed(1)) : Math.round(ms)} ms`;
  if (ms < 60_000) return `${(ms / 1000).toFixed(1)} s`;
  const [minutes, seconds] = [Math.floor(ms / 60_000), Math.floor(ms / 1000) % 60];
  return minutes < 60 ? `${minutes} min ${seconds} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
