import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';

/** What the requests of Express and Fastify have in common. */
export interface HostRequest {
  method: string;
  url: string;
  originalUrl?: string;
  ip?: string;
  headers: IncomingHttpHeaders;
  params?: Record<string, string>;
  body?: unknown;
  /** What a parser of the host has kept of the body, as with Nest's `rawBody` option. */
  rawBody?: unknown;
  user?: unknown;
  /** Fastify only: Express extends Node's request instead of wrapping it. */
  raw?: IncomingMessage;
}
