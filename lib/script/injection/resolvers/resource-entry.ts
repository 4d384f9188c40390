import { ENVIRONMENT_PREFIX } from '../../header/annotations/resources.js';
import { didYouMean } from '../../../common/suggest.js';
import type { HostContainer } from '../host-container.js';
import type { AppProvider, Token } from '../host/app-provider.js';
import { distinctProviders } from '../host/provider-index.js';
import { providersNamed } from './provider-choice.js';
import type { ResourceEntry, Resources } from './resolver.js';

export function resourceNamed(resources: Resources, name: string): ResourceEntry | undefined {
  const key = [name, ENVIRONMENT_PREFIX + name].find((candidate) => Object.hasOwn(resources, candidate));
  return key === undefined ? undefined : resources[key];
}

export function refuseDataSource(name: string): never {
  throw new Error(`The resource "${name}" is a data source. Declare it as a DataSource, or map it to a value.`);
}

/** A string also stands for a class or symbol of that name, since a descriptor can hold nothing else. */
export function providerOf({ providers }: HostContainer, name: string, token: Token): AppProvider {
  const exact = providers.withToken(token);
  const choices = distinctProviders(
    exact.length === 0 && typeof token === 'string' ? providersNamed(providers, token) : exact,
  );
  if (choices.length === 1) return choices[0]!;
  const label = typeof token === 'function' ? token.name : String(token);
  const subject = `The resource "${name}" names the token "${label}"`;
  if (choices.length === 0) {
    const hint = typeof token === 'string' ? didYouMean(token, providers.names()) : '';
    throw new Error(`${subject}, which no provider has.${hint} Add it to a module's providers.`);
  }
  const modules = choices.map(({ module }) => module.name).join(' and ');
  throw new Error(`${subject}, which ${modules} provide. Give one of them a token of its own.`);
}
