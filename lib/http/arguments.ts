import type { HostRequest } from './exchange.js';
import type { HostReply } from './host/host-reply.js';

interface Exchange {
  request: HostRequest;
  reply: HostReply;
  maxBodyBytes: number;
}

type ArgumentReader = (exchange: Exchange) => unknown;

const READERS = Symbol('FluidScriptArguments');

/** Nest passes even custom parameters through the host's global pipes, which may trim or strip what a user wrote. */
export function argument(read: ArgumentReader): ParameterDecorator {
  return (target, method, index) => {
    const readers = [...readersOf(target, method!)];
    readers[index] = read;
    Reflect.defineMetadata(READERS, readers, target, method!);
  };
}

export function readersOf(prototype: object, method: string | symbol): ArgumentReader[] {
  return Reflect.getMetadata(READERS, prototype, method) ?? [];
}
