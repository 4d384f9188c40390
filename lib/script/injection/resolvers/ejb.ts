import type { Binding } from '../binding.js';
import type { AppProvider } from '../host/app-provider.js';
import type { ProviderIndex } from '../host/provider-index.js';
import type { ScriptType } from '../imports/import-scope.js';
import { bindChoice, providersNamed, providersOfType } from './provider-choice.js';
import type { InjectionOf, ResolverContext } from './resolver.js';

function subtypes(providers: ProviderIndex, { name, values, exact }: ScriptType): AppProvider[] {
  const imported = values.flatMap((value) => providers.extending(value));
  return exact || imported.length > 0 ? imported : providers.extending(name);
}

/** A bean's name is its token, or the name of its class. */
function beansNamed(providers: ProviderIndex, beanName: string): AppProvider[] {
  const byToken = providersNamed(providers, beanName);
  if (byToken.length > 0) return byToken;
  return providers.extending(beanName).filter(({ classChain }) => classChain[0]?.name === beanName);
}

export async function resolveEjb(injection: InjectionOf<'ejb'>, context: ResolverContext): Promise<Binding> {
  const { providers } = context.container;
  const { beanName } = injection;
  if (beanName !== undefined) return bindChoice(injection, beanName, beansNamed(providers, beanName), providers);
  if (injection.type.array) {
    throw new Error('A list of providers has no class to be found by. Name its token, as in @EJB(beanName = "TOKEN").');
  }
  const type = await context.lookUpType(injection.type);
  const byToken = providersOfType(providers, type);
  const candidates = byToken.length > 0 ? byToken : subtypes(providers, type);
  return bindChoice(injection, type, candidates, providers);
}
