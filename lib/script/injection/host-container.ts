import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { ModuleRef, ModulesContainer } from '@nestjs/core';
import { EventEmitter2 } from '@nestjs/event-emitter';
import { SchedulerRegistry } from '@nestjs/schedule';
import type { DataSource } from 'typeorm';
import { indexBy, unique } from '../../common/collections.js';
import { findDataSources } from './host/data-sources.js';
import { listEntities, type AppEntity } from './host/entities.js';
import { distinctProviders, ProviderIndex } from './host/provider-index.js';

/** What the host app offers to scripts. Ask only once Nest has made the providers: from `onModuleInit` on. */
@Injectable()
export class HostContainer implements OnApplicationShutdown {
  private readonly closer = new AbortController();
  private providerIndex?: ProviderIndex;
  private foundDataSources?: Map<string, DataSource>;
  private entityIndex?: { connected: number; byName: Map<string, AppEntity[]> };
  private foundHosts?: unknown[];
  private foundEmitter?: EventEmitter2;
  private foundRegistry?: SchedulerRegistry;

  constructor(
    @Inject(ModulesContainer) private readonly modules: ModulesContainer,
    @Inject(ModuleRef) readonly moduleRef: ModuleRef,
  ) {}

  get providers(): ProviderIndex {
    return (this.providerIndex ??= new ProviderIndex([...this.modules.values()], HostContainer));
  }

  /** Importing `EventEmitterModule` here would give a host that has it too a second emitter. */
  get emitter(): EventEmitter2 {
    return (this.foundEmitter ??= this.singleton<EventEmitter2>(EventEmitter2) ?? new EventEmitter2());
  }

  /** Each `EventEmitterModule.forRoot()` makes one, and `@OnEvent` methods hear them all. */
  get emitters(): EventEmitter2[] {
    const values = this.providers.withToken(EventEmitter2).map(({ value }) => value);
    return unique([this.emitter, ...values.filter((value) => value instanceof EventEmitter2)]);
  }

  /** Importing `ScheduleModule` here would make the jobs of a host that has it too fire twice. */
  get schedulerRegistry(): SchedulerRegistry {
    return (this.foundRegistry ??= this.singleton<SchedulerRegistry>(SchedulerRegistry) ?? new SchedulerRegistry());
  }

  /** Those of `@nestjs-cls/transactional`: one for each connection. */
  get transactionHosts(): unknown[] {
    return (this.foundHosts ??= this.providers.extending('TransactionHost').map(({ value }) => value));
  }

  /** Aborted once the app has closed. */
  get closed(): AbortSignal {
    return this.closer.signal;
  }

  onApplicationShutdown(): void {
    this.closer.abort(new Error('the app has closed'));
  }

  /** By name; the default one is `default`. */
  dataSources(): Map<string, DataSource> {
    return (this.foundDataSources ??= findDataSources(this.providers.all));
  }

  /** The entities of all data sources, by name. */
  entities(): Map<string, AppEntity[]> {
    const dataSources = [...this.dataSources()];
    // A data source learns its entities when it connects, which an app may put off.
    const connected = dataSources.filter(([, dataSource]) => dataSource.isInitialized).length;
    if (this.entityIndex?.connected !== connected) {
      const entities = dataSources.flatMap(([name, dataSource]) => listEntities(name, dataSource));
      this.entityIndex = { connected, byName: indexBy(entities, ({ name }) => [name]) };
    }
    return this.entityIndex.byName;
  }

  /** The provider classes and entities of that name, each with where it comes from. */
  classesNamed(name: string): Map<unknown, string> {
    const { providers } = this;
    const classes = new Map<unknown, string>([
      ...providers.withClassName(name).map(({ token, module }) => [token, `a provider of ${module.name}`] as const),
      ...(this.entities().get(name) ?? []).map(
        ({ value, dataSourceName }) => [value, `an entity of the data source "${dataSourceName}"`] as const,
      ),
    ]);
    if (classes.size > 0) return classes;
    for (const provider of providers.extending(name)) {
      const [implementation] = provider.classChain;
      if (implementation?.name === name) classes.set(implementation, `a provider of ${provider.module.name}`);
    }
    return classes;
  }

  classNames(): string[] {
    return unique([...this.providers.classNames(), ...this.entities().keys()]);
  }

  singleton<T>(token: unknown): T | undefined {
    return distinctProviders(this.providers.withToken(token))[0]?.value as T | undefined;
  }
}
