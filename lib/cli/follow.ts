import { setTimeout as sleep } from 'node:timers/promises';
import { createParser, type EventSourceMessage } from 'eventsource-parser';
import type { LogLine, Progress, Run } from '../store/records.js';
import type { ApiClient } from './api-client.js';
import { CliError, EXIT } from './exit.js';
import { countOf } from './run-report.js';

/** Several of the server's heartbeats. */
const SILENCE_MS = 60_000;
const GIVE_UP_MS = 60_000;
const FIRST_DELAY_MS = 200;
const MAX_DELAY_MS = 5000;
const PROGRESS_INTERVAL_MS = 1000;

/** Gives each line once, across reconnections, and resolves with the ended run, without its log. */
export async function follow(
  client: ApiClient,
  id: string,
  onLine: (line: LogLine) => void,
  note: (text: string) => void,
): Promise<Run> {
  let seq = 0;
  let ended: Run | undefined;
  let lostAt: number | undefined;
  let delay = FIRST_DELAY_MS;

  let progressShownAt = 0;
  const showProgress = (progress: Progress): void => {
    if (Date.now() - progressShownAt < PROGRESS_INTERVAL_MS) return;
    progressShownAt = Date.now();
    note(`Progress: ${countOf(progress)}${progress.secondsLeft ? `, about ${progress.secondsLeft} s left` : ''}`);
  };
  const onEvent = ({ event, data }: EventSourceMessage): void => {
    if (event === 'end') ended = JSON.parse(data) as Run;
    if (event === 'progress') showProgress(JSON.parse(data) as Progress);
    if (event !== 'log') return;
    const line = JSON.parse(data) as LogLine;
    if (line.seq <= seq) return;
    seq = line.seq;
    onLine(line);
  };

  for (;;) {
    const parser = createParser({ onEvent });
    try {
      for await (const text of streamOf(client, id, seq)) {
        parser.feed(text);
        if (ended) return ended;
        [lostAt, delay] = [undefined, FIRST_DELAY_MS];
      }
    } catch (error) {
      if (error instanceof CliError && error.exitCode !== EXIT.unavailable) throw cannotFollow(id, error.message);
    }
    if (lostAt === undefined) note('The connection was lost. Reconnecting.');
    lostAt ??= Date.now();
    if (Date.now() - lostAt > GIVE_UP_MS) throw cannotFollow(id, 'The app has given no log for a minute.');
    await sleep(delay);
    delay = Math.min(delay * 2, MAX_DELAY_MS);
  }
}

async function* streamOf(client: ApiClient, id: string, afterSeq: number): AsyncIterable<string> {
  const connection = new AbortController();
  const silence = setTimeout(() => connection.abort(), SILENCE_MS);
  try {
    const { body, headers } = await client.events(id, afterSeq, connection.signal);
    if (!body || !headers.get('content-type')?.startsWith('text/event-stream')) {
      throw new CliError('The answer was not a stream of events.');
    }
    for await (const text of body.pipeThrough(new TextDecoderStream())) {
      silence.refresh();
      yield text;
    }
  } finally {
    clearTimeout(silence);
    connection.abort();
  }
}

function cannotFollow(id: string, cause: string): CliError {
  return new CliError(`${cause} The run may still be going: see "fluid-script logs ${id}".`, EXIT.unavailable);
}
