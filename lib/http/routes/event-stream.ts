import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { HostReply } from '../host/host-reply.js';

/** Well below the idle limit of common proxies. */
const HEARTBEAT_MS = 15_000;
const RECONNECT_MS = 1000;

const HEADERS = {
  'Content-Type': 'text/event-stream; charset=utf-8',
  // Otherwise nginx holds events back.
  'X-Accel-Buffering': 'no',
};

/** One response of server-sent events. */
export class EventStream {
  private readonly response: ServerResponse;
  private readonly heartbeat: NodeJS.Timeout;

  constructor(
    reply: HostReply,
    private readonly signal: AbortSignal,
  ) {
    this.response = reply.stream(HEADERS);
    this.response.write(`retry: ${RECONNECT_MS}\n\n`);
    this.heartbeat = setInterval(() => this.beat(), HEARTBEAT_MS).unref();
  }

  /** Resolves when the client can take more. JSON has no line break in it, so no text can pass for an event. */
  async send(event: string, data: unknown, id?: number): Promise<void> {
    const idLine = id === undefined ? '' : `id: ${id}\n`;
    if (this.response.write(`event: ${event}\n${idLine}data: ${JSON.stringify(data)}\n\n`)) return;
    await once(this.response, 'drain', { signal: this.signal });
    // A fast client drains within the same turn, and a long log would keep the app from everything else.
    await nextTurn();
  }

  end(): void {
    clearInterval(this.heartbeat);
    const { socket } = this.response;
    this.response.end();
    // A closing server would wait for a client that has stopped reading, or that keeps its connection alive.
    if (this.signal.aborted) socket?.destroy();
  }

  private beat(): void {
    if (!this.response.writableNeedDrain) this.response.write(': keep-alive\n\n');
  }
}
