import type { Binding } from '../binding.js';
import type { AppProvider } from '../host/app-provider.js';
import type { ProviderIndex } from '../host/provider-index.js';
import type { ScriptType } from '../imports/script-types.js';
import {
  bindChoice,
  explainMissingName,
  explainMissingType,
  providersNamed,
  providersOfType,
} from './provider-choice.js';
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

export async function resolveEjb(injection: InjectionOf<'ejb'>, surroundings: ResolverContext): Promise<Binding> {
  const { providers } = surroundings.container;
  const { beanName } = injection;
  if (beanName !== undefined) {
    const explainMissing = (): string => explainMissingName(providers, beanName);
    const candidates = beansNamed(providers, beanName);
    return bindChoice(injection, { wanted: beanName, candidates, explainMissing }, providers);
  }
  if (injection.type.array) {
    throw new Error('A list of providers has no class to be found by. Name its token, as in @EJB(beanName = "TOKEN").');
  }
  const type = await surroundings.lookUpType(injection.type);
  const byToken = providersOfType(providers, type);
  const candidates = byToken.length > 0 ? byToken : subtypes(providers, type);
  const explainMissing = (): string => explainMissingType(providers, type);
  return bindChoice(injection, { wanted: type.name, candidates, explainMissing }, providers);
}
