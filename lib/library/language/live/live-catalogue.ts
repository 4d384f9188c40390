import { Scope } from '@nestjs/common';
import type { HostContainer } from '../../../script/injection/host-container.js';
import type { AppProvider } from '../../../script/injection/host/app-provider.js';
import { DEFAULT_DATA_SOURCE } from '../../../script/injection/host/data-sources.js';
import { distinctProviders } from '../../../script/injection/host/provider-index.js';
import { providersNamed } from '../../../script/injection/resolvers/provider-choice.js';
import type { Resources } from '../../../script/injection/resolvers/resolver.js';
import { resourceNamed } from '../../../script/injection/resolvers/resource-entry.js';
import type { Catalogue, EntitySummary, Injectable, Member, ProviderSummary } from '../catalogue.js';
import { summariseEntity } from './entity-summary.js';
import { isInspectable, layersOf, plainProperty, reflectMembers } from './reflect-members.js';

/** The running app, for the length of one request. It makes no provider, and runs none of the app's code. */
export class LiveCatalogue implements Catalogue {
  private summaries: EntitySummary[] | undefined;

  constructor(
    private readonly container: HostContainer,
    private readonly configured: Resources,
    readonly scripts: Catalogue['scripts'],
  ) {}

  providers(): ProviderSummary[] {
    return this.container.providers.all
      .filter(({ name, token, module }) => name !== '' && token !== module.metatype)
      .map(({ name, token, module }) => ({ name, isClass: typeof token === 'function', module: module.name }));
  }

  entities(): EntitySummary[] {
    return (this.summaries ??= [...this.container.entities().values()].map((namesakes) =>
      summariseEntity(namesakes.find(({ dataSourceName }) => dataSourceName === DEFAULT_DATA_SOURCE) ?? namesakes[0]!),
    ));
  }

  dataSources(): string[] {
    return [...this.container.dataSources().keys()];
  }

  resources(): string[] {
    return Object.keys(this.configured);
  }

  members(of: Injectable): Member[] {
    const entry = of.resource === undefined ? undefined : resourceNamed(this.configured, of.resource);
    if (entry && 'value' in entry) return reflectMembers(entry.value);
    const [provider] = distinctProviders(this.candidates(of, entry && 'token' in entry ? entry.token : of.token));
    return reflectMembers(provider ? instanceOrPrototypeOf(provider) : this.supplied(of.type));
  }

  private candidates({ type, module }: Injectable, token: string | symbol | Function | undefined): AppProvider[] {
    const { providers } = this.container;
    let found = providers.withClassName(type);
    if (token !== undefined)
      found = typeof token === 'string' ? providersNamed(providers, token) : providers.withToken(token);
    // The index of base classes would ask proxies for their prototypes.
    if (found.length === 0) found = providers.all.filter((provider) => isKindOf(provider, token ?? type));
    return module === undefined ? found : providers.seenFrom(module, found);
  }

  /** What scripts get for these types without a provider. */
  private supplied(type: string): unknown {
    const { container } = this;
    if (type === 'EventEmitter2') return container.emitter;
    if (type === 'SchedulerRegistry') return container.schedulerRegistry;
    const [dataSource] = container.dataSources().values();
    if (type === 'DataSource') return dataSource;
    if (type === 'EntityManager') return dataSource?.manager;
    const [entity] = type === 'Repository' ? [...container.entities().values()].flat() : [];
    return entity?.dataSource.getRepository(entity.target);
  }
}

/** The instance, or the prototype of its class when there is no instance or it is a proxy. */
function instanceOrPrototypeOf(provider: AppProvider): unknown {
  if (isInspectable(provider.value)) return provider.value;
  const implementation = provider.scope === Scope.DEFAULT ? undefined : provider.classChain[0];
  return plainProperty(implementation ?? provider.token, 'prototype');
}

function isKindOf(provider: AppProvider, className: unknown): boolean {
  // A parameter or a setting of such a type has nothing to do with a provider that happens to be one.
  if (typeof className !== 'string' || className in globalThis) return false;
  const layers = layersOf(instanceOrPrototypeOf(provider));
  return layers.some((layer) => plainProperty(plainProperty(layer, 'constructor'), 'name') === className);
}
