import { createParser } from 'eventsource-parser';
import { path, request } from '../api/client.js';
import type { LogLine, Progress, Run } from '../api/types.js';

/** The app sends a comment every 15 seconds, so a stream that is silent for this long is dead. */
const SILENCE_MS = 40_000;

export type RunEvent =
  | { event: 'log'; data: LogLine }
  | { event: 'progress'; data: Progress }
  | { event: 'status' | 'end'; data: Omit<Run, 'logs'> };

/** Reads one connection to its close. `EventSource` would not do: it cannot send a token. */
export async function readEvents(
  id: string,
  after: number,
  signal: AbortSignal,
  onEvent: (event: RunEvent) => void,
): Promise<void> {
  const response = await request('GET', path`runs/${id}/events`, { query: { after }, signal });
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
  const parser = createParser({ onEvent: ({ event, data }) => onEvent({ event, data: JSON.parse(data) } as RunEvent) });
  for (;;) {
    const watchdog = setTimeout(() => void reader.cancel(), SILENCE_MS);
    const { done, value } = await reader.read().finally(() => clearTimeout(watchdog));
    if (done || signal.aborted) return;
    parser.feed(value);
  }
}
