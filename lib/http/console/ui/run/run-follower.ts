import { signal } from '@preact/signals';
import { useEffect, useMemo } from 'preact/hooks';
import { ApiError, get, path } from '../api/client.js';
import type { LogLine, Run } from '../api/types.js';
import { readEvents, type RunEvent } from './read-events.js';

const DRAW_MS = 100;
const RETRY_MS = 1000;
const POLL_MS = 2000;
const POLLS_BETWEEN_TRIES = 10;

interface RunView {
  /** Its `logs` are one array throughout, which only grows. */
  run?: Run;
  isDisconnected?: boolean;
  /** Set when trying again would not help. */
  refusal?: Error;
}

/** Keeps a run's record up to date until it ends. */
export class RunFollower {
  readonly view = signal<RunView>({});
  private readonly logs: LogLine[] = [];
  private run: Run | undefined;
  private connection: AbortController | undefined;
  private drawTimer: number | undefined;

  constructor(
    private readonly id: string,
    initial?: Run,
  ) {
    if (initial) this.take(initial);
  }

  /** Returns what stops it. A hidden tab holds no connection, since browsers allow only six to a host. */
  start(): () => void {
    const connect = (): void => this.connect();
    document.addEventListener('visibilitychange', connect);
    connect();
    return () => {
      document.removeEventListener('visibilitychange', connect);
      this.connection?.abort();
    };
  }

  /** Takes in a whole record, from whichever request. */
  take(record: Run): void {
    for (const line of record.logs) this.addLine(line);
    this.setRecord(record);
  }

  /** Follows a run again that had ended and has been resumed. */
  reopen(record: Run): void {
    if (!this.hasEnded) return this.take(record);
    this.run = undefined;
    this.take(record);
    if (!this.connection?.signal.aborted) this.connect();
  }

  private connect(): void {
    this.connection?.abort();
    this.connection = new AbortController();
    void this.follow(this.connection.signal);
  }

  private get hasEnded(): boolean {
    return this.run !== undefined && this.run.finishedAt !== null;
  }

  private get lastSeq(): number {
    return this.logs.at(-1)?.seq ?? 0;
  }

  private async follow(stop: AbortSignal): Promise<void> {
    let pollsLeft = 0;
    while (!stop.aborted && !this.hasEnded && !(document.hidden && this.run)) {
      try {
        if (this.run && pollsLeft === 0) {
          await readEvents(this.id, this.lastSeq, stop, (event) => this.onEvent(event));
          if (!this.hasEnded) await this.waitToReconnect(stop);
        } else {
          this.take(await get<Run>(path`runs/${this.id}`, { signal: stop }));
          if (pollsLeft > 0 && --pollsLeft > 0) await pause(POLL_MS);
        }
      } catch (error) {
        const status = error instanceof ApiError ? error.status : 0;
        if (status === 429 && this.run && pollsLeft === 0) pollsLeft = POLLS_BETWEEN_TRIES;
        else if (status >= 400 && status < 500 && status !== 429) return this.draw({ refusal: error as Error });
        else await this.waitToReconnect(stop);
      }
    }
  }

  private async waitToReconnect(stop: AbortSignal): Promise<void> {
    if (stop.aborted || this.hasEnded) return;
    this.draw({ isDisconnected: true });
    await pause(RETRY_MS);
  }

  private onEvent({ event, data }: RunEvent): void {
    if (this.hasEnded) return;
    if (event === 'status') return this.setRecord(data);
    if (event === 'log') this.addLine(data);
    if (event === 'progress') this.run = { ...this.run!, progress: data };
    this.drawTimer ??= window.setTimeout(() => this.draw(), DRAW_MS);
  }

  private addLine(line: LogLine): void {
    if (line.seq > this.lastSeq) this.logs.push(line);
  }

  /** An answer that was under way when the run ended must not show it as running again. */
  private setRecord(record: Omit<Run, 'logs'>): void {
    if (!this.hasEnded) this.run = { ...record, logs: this.logs };
    this.draw();
  }

  private draw(connection?: Omit<RunView, 'run'>): void {
    clearTimeout(this.drawTimer);
    this.drawTimer = undefined;
    this.view.value = { run: this.run && { ...this.run }, ...connection };
  }
}

export function useFollower(id: string, initial?: Run): RunFollower {
  const follower = useMemo(() => new RunFollower(id, initial?.id === id ? initial : undefined), [id]);
  useEffect(() => follower.start(), [follower]);
  return follower;
}

function pause(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}
