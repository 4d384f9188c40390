import type { Type } from '@nestjs/common';
import type { TypeRef } from '../../header/header.js';
import { InvalidOptionsError, messageOf } from '../../../common/errors.js';
import type { Binding } from '../binding.js';
import type { HostContainer } from '../host-container.js';
import { distinctProviders } from '../host/provider-index.js';
import { resolveInject } from './inject.js';
import { OR_OPTIONAL } from './provider-choice.js';
import { bindProvider } from './provider-binding.js';
import type { ResolverContext } from './resolver.js';

export function assertIntercepts(name: string, value: unknown): void {
  if (typeof (value as { aroundInvoke?: unknown } | undefined)?.aroundInvoke === 'function') return;
  throw new Error(`"${name}" is not an interceptor. Give it a method aroundInvoke(invocation).`);
}

/** A request-scoped or transient interceptor can be checked only once a run has made it. */
function checked(binding: Binding): Binding {
  if (binding.kind === 'constant') assertIntercepts(binding.name, binding.value);
  return binding;
}

export async function resolveInterceptor(type: TypeRef, context: ResolverContext): Promise<Binding> {
  const { name, offset } = type;
  try {
    return checked(await resolveInject({ kind: 'inject', name, type, offset, optional: false }, context));
  } catch (error) {
    if (error instanceof Error) error.message = error.message.replace(OR_OPTIONAL, '');
    throw error;
  }
}

export async function resolveDefaultInterceptor(type: Type, { providers }: HostContainer): Promise<Binding> {
  try {
    const [provider] = distinctProviders(providers.withToken(type));
    if (!provider) throw new Error(`"${type.name}" is not a provider. Add it to the providers of a module.`);
    return checked(await bindProvider(type.name, provider, providers));
  } catch (error) {
    throw new InvalidOptionsError(`The FluidScriptModule option \`interceptors\` is wrong: ${messageOf(error)}`);
  }
}
