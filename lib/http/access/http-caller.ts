import { SetMetadata } from '@nestjs/common';
import type { Permission } from '../../options/http-option.js';
import type { Caller } from '../../execution/access.js';
import { argument } from '../arguments.js';

export interface HttpCaller {
  identity: Caller;
  permissions: ReadonlySet<Permission>;
  request: unknown;
}

const ACCESS = Symbol('FluidScriptAccess');

/** By request, from the moment that its caller is known. */
export const httpCallers = new WeakMap<object, HttpCaller>();

/** Lets in a caller who holds one of these permissions or, with none named, any permission at all. */
export const Needs = (...anyOf: Permission[]): MethodDecorator => SetMetadata(ACCESS, anyOf);

/** Asks for no identity. A handler with neither this nor `@Needs` is refused to everyone. */
export const Public = (): MethodDecorator => SetMetadata(ACCESS, 'public');

/** Gives the `HttpCaller`. */
export const CurrentCaller = (): ParameterDecorator => argument(({ request }) => httpCallers.get(request));

export function accessOf(handler: object): Permission[] | 'public' | undefined {
  return Reflect.getMetadata(ACCESS, handler);
}
