import { SetMetadata } from '@nestjs/common';
import type { Permission } from '../../options/http-option.js';
import type { Caller } from '../../execution/access.js';
import { argument } from '../arguments.js';

export interface HttpCaller {
  caller: Caller;
  permissions: ReadonlySet<Permission>;
  request: unknown;
}

const DEMAND = Symbol('FluidScriptDemand');

/** By request, from the moment that its caller is known. */
export const httpCallers = new WeakMap<object, HttpCaller>();

/** Lets in a caller who holds one of these permissions or, with none named, any permission at all. */
export const Needs = (...anyOf: Permission[]): MethodDecorator => SetMetadata(DEMAND, anyOf);

/** Asks for no identity. A handler with neither this nor `@Needs` is refused to everyone. */
export const Open = (): MethodDecorator => SetMetadata(DEMAND, 'open');

/** Gives the `HttpCaller`. */
export const Who = (): ParameterDecorator => argument(({ request }) => httpCallers.get(request));

export function demandOf(handler: object): Permission[] | 'open' | undefined {
  return Reflect.getMetadata(DEMAND, handler);
}
