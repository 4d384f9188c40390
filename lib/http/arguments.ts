import type { HostRequest } from './exchange.js';
import type { HostReply } from './host/host-reply.js';
import type { RequestSchema } from './request-schema.js';

export interface Exchange {
  request: HostRequest;
  reply: HostReply;
  maxBodyBytes: number;
}

interface ArgumentReader {
  read(exchange: Exchange): unknown;
  /** The body or the query that it reads. */
  input?: RequestSchema;
}

const READERS = Symbol('FluidScriptArguments');

/** Nest passes even custom parameters through the host's global pipes, which may trim or strip what a user wrote. */
export function argument(read: ArgumentReader['read'], input?: RequestSchema): ParameterDecorator {
  return (target, method, index) => {
    const readers = [...readersOf(target, method!)];
    readers[index] = { read, input };
    Reflect.defineMetadata(READERS, readers, target, method!);
  };
}

export function readersOf(prototype: object, method: string | symbol): ArgumentReader[] {
  return Reflect.getMetadata(READERS, prototype, method) ?? [];
}
