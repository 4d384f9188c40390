import type { ServerResponse } from 'node:http';

/** Answers on Express and Fastify alike, bypassing the host's response-mapping interceptors and serialisers. */
export interface Reply {
  json(status: number, body: unknown, headers?: Record<string, string>): void;
  text(status: number, contentType: string, body: string | Buffer, headers?: Record<string, string>): void;
  /** Takes the response over, keeping the headers set so far, such as those of CORS. */
  stream(headers: Record<string, string>): ServerResponse;
  /** Aborts when the client goes away. */
  readonly signal: AbortSignal;
  /** A header of the request. */
  header(name: string): string | undefined;
}
