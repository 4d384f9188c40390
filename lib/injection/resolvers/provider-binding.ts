import { Scope } from '@nestjs/common';
import { ContextIdFactory, type ContextId } from '@nestjs/core';
import { noteInjected } from '../../results/machinery.js';
import type { Binding, InjectionContext } from '../binding.js';
import type { AppProvider } from '../host/app-provider.js';
import type { ProviderIndex } from '../host/provider-index.js';
import { constant } from './resolver.js';

const contextIds = new WeakMap<InjectionContext, ContextId>();

function runContextId(context: InjectionContext, provider: AppProvider): ContextId {
  let contextId = contextIds.get(context);
  if (!contextId) {
    contextId = ContextIdFactory.create();
    contextIds.set(context, contextId);
    if (context.request !== undefined) provider.moduleRef.registerRequestByContextId(context.request, contextId);
  }
  return contextId;
}

/** Nest keeps one transient instance per context, so each gets its own, and shares the run's for all other providers. */
function transientContextId(run: ContextId, providers: ProviderIndex): ContextId {
  const own = ContextIdFactory.create();
  return { ...own, getParent: ({ token }) => (providers.isTransient(token) ? own : run) };
}

export async function bindProvider(name: string, provider: AppProvider, providers: ProviderIndex): Promise<Binding> {
  const { scope, value } = provider;
  // Nest awaits a promise that is given as `useValue`, and no other thenable.
  const singleton: unknown = value instanceof Promise ? await value : value;
  noteInjected(singleton);
  if (scope === Scope.DEFAULT) return constant(name, singleton);
  return {
    kind: 'per-run',
    name,
    async create(context: InjectionContext): Promise<{ value: unknown }> {
      const run = runContextId(context, provider);
      const instance = await provider.resolve(scope === Scope.TRANSIENT ? transientContextId(run, providers) : run);
      noteInjected(instance);
      return { value: instance };
    },
  };
}
