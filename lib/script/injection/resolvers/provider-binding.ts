import { Scope } from '@nestjs/common';
import { noteInjected } from '../../../common/results/services.js';
import type { Binding, InjectionContext } from '../binding.js';
import type { AppProvider } from '../host/app-provider.js';
import type { ProviderIndex } from '../host/provider-index.js';
import { RunContexts } from '../host/run-contexts.js';
import { constant } from './resolver.js';

const contextsByRun = new WeakMap<InjectionContext, RunContexts>();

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
      const contexts =
        contextsByRun.get(context) ?? new RunContexts(context.request as object | undefined, provider.moduleRef);
      contextsByRun.set(context, contexts);
      const instance = await provider.resolve(contexts.for(provider, providers));
      noteInjected(instance);
      return { value: instance };
    },
  };
}
