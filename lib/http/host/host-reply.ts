import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { HostRequest } from '../exchange.js';

interface FastifyReply extends PromiseLike<void> {
  raw: ServerResponse;
  code(status: number): this;
  headers(headers: Record<string, string>): this;
  getHeaders(): OutgoingHttpHeaders;
  send(body?: string | Buffer): unknown;
  hijack(): unknown;
}

export type HostResponse = ServerResponse | FastifyReply;

const PRIVATE_HEADERS = {
  'cache-control': 'no-store',
  'x-content-type-options': 'nosniff',
  'cross-origin-resource-policy': 'same-origin',
};
const NO_CONTENT = 204;

/** Answers on Express and Fastify alike, bypassing the host's response-mapping interceptors and serialisers. */
export class HostReply {
  private readonly raw: ServerResponse;
  private readonly fastify: FastifyReply | undefined;
  private isSent = false;
  private disconnect: AbortController | undefined;

  constructor(
    private readonly request: HostRequest,
    response: HostResponse,
  ) {
    this.fastify = 'hijack' in response ? response : undefined;
    this.raw = this.fastify?.raw ?? (response as ServerResponse);
  }

  get hasBegun(): boolean {
    return this.isSent || this.raw.headersSent;
  }

  /** Aborts when the client goes away. */
  get signal(): AbortSignal {
    if (this.disconnect) return this.disconnect.signal;
    const disconnect = (this.disconnect = new AbortController());
    if (this.raw.destroyed) disconnect.abort();
    else this.raw.once('close', () => this.isSent || disconnect.abort());
    return disconnect.signal;
  }

  /** A header of the request. */
  header(name: string): string | undefined {
    return this.request.headers[name.toLowerCase()]?.toString();
  }

  json(status: number, body: unknown, headers?: Record<string, string>): void {
    this.text(status, 'application/json; charset=utf-8', JSON.stringify(body) ?? '', headers);
  }

  text(status: number, contentType: string, body: string | Buffer, headers?: Record<string, string>): void {
    if (this.hasBegun) return;
    const content = status === NO_CONTENT ? undefined : body;
    const all = withDefaults(content === undefined ? { ...headers } : { 'content-type': contentType, ...headers });
    if (this.fastify) this.fastify.code(status).headers(all).send(content);
    else this.prepare(status, all).end(content);
    this.isSent = true;
  }

  /** Takes the response over, keeping the headers set so far, such as those of CORS. */
  stream(headers: Record<string, string>): ServerResponse {
    this.fastify?.hijack();
    // Compressing middleware holds events back unless told not to transform them.
    const all = { ...this.fastify?.getHeaders(), ...withDefaults(headers), 'cache-control': 'no-store, no-transform' };
    this.prepare(200, all).flushHeaders();
    return this.raw;
  }

  /** Those of these headers that the response does not have yet. */
  unlessSet(headers: Record<string, string>): Record<string, string> {
    const present = (this.fastify ?? this.raw).getHeaders();
    return Object.fromEntries(Object.entries(headers).filter(([name]) => !(name in present)));
  }

  /** Ends an answer that failed halfway. */
  breakOff(): void {
    if (!this.raw.writableEnded) this.raw.end();
  }

  /** Fastify answers a second time if a handler ends while the host's `onSend` hooks are still at work. */
  async delivered(): Promise<void> {
    if (this.isSent) await this.fastify;
  }

  private prepare(status: number, headers: OutgoingHttpHeaders): ServerResponse {
    this.raw.statusCode = status;
    for (const [name, value] of Object.entries(headers)) if (value !== undefined) this.raw.setHeader(name, value);
    return this.raw;
  }
}

function withDefaults(headers: Record<string, string>): Record<string, string> {
  const all: Record<string, string> = { ...PRIVATE_HEADERS };
  for (const [name, value] of Object.entries(headers)) all[name.toLowerCase()] = value;
  return all;
}
