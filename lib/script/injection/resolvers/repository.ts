import type { TypeRef } from '../../header/header.js';
import { FindingError } from '../../../common/problem.js';
import { didYouMean } from '../../../common/suggest.js';
import type { Binding } from '../binding.js';
import { quoteAll, unique } from '../../../common/collections.js';
import type { HostContainer } from '../host-container.js';
import type { AppProvider } from '../host/app-provider.js';
import { DEFAULT_DATA_SOURCE } from '../host/data-sources.js';
import { targetOf, type AppEntity } from '../host/entities.js';
import type { ScriptType } from '../imports/import-scope.js';
import { bindChoice } from './provider-choice.js';
import { constant, type InjectionOf, type ResolverContext } from './resolver.js';

export function isRepositoryType(name: string, { args }: TypeRef): boolean {
  return args.length === 1 && /^(Tree|Mongo)?Repository$/.test(name);
}

/** The token that `getRepositoryToken` of `@nestjs/typeorm` gives. */
function repositoryToken(entityName: string, dataSourceName: string): string {
  return `${dataSourceName === DEFAULT_DATA_SOURCE ? '' : `${dataSourceName}_`}${entityName}Repository`;
}

function entitiesOfType(container: HostContainer, { name, values, exact }: ScriptType): AppEntity[] {
  const named = (entityName: string): AppEntity[] => container.entities().get(entityName) ?? [];
  const imported = values
    .flatMap((value) => (typeof value === 'string' ? value : (targetOf(value) ?? [])))
    .flatMap((target) =>
      named(typeof target === 'string' ? target : target.name).filter((entity) => entity.target === target),
    );
  return exact || imported.length > 0 ? imported : named(name);
}

/** Entities of one name share a token, under which another entity's repository may stand. */
function providersFor(container: HostContainer, entity: AppEntity): AppProvider[] {
  return container.providers.withToken(repositoryToken(entity.name, entity.dataSourceName)).filter(({ value }) => {
    const target = (value as { target?: unknown } | null | undefined)?.target;
    const namesakes = container.entities().get(entity.name) ?? [];
    return target === entity.target || !namesakes.some((other) => other.target === target);
  });
}

function narrow(container: HostContainer, entities: AppEntity[], injection: InjectionOf<'inject'>): AppEntity[] {
  const { token, module } = injection;
  if (token !== undefined) {
    return entities.filter(({ name, dataSourceName }) =>
      [dataSourceName, repositoryToken(name, dataSourceName)].includes(token),
    );
  }
  if (module !== undefined) {
    const seen = entities.filter((entity) => container.providers.seenFrom(module, providersFor(container, entity))[0]);
    if (seen.length > 0) return seen;
  }
  const onDefault = entities.filter(({ dataSourceName }) => dataSourceName === DEFAULT_DATA_SOURCE);
  const isOneEntity = unique(entities.map(({ target }) => target)).length === 1;
  return isOneEntity && onDefault.length > 0 ? onDefault : entities;
}

function explainMissing(container: HostContainer, name: string, known: AppEntity[], token?: string): string {
  if (known.length > 0) {
    const dataSources = quoteAll(known.map(({ dataSourceName }) => dataSourceName));
    return `"${token}" is neither a provider nor a data source with the entity "${name}". Name one of: ${dataSources}.`;
  }
  if (container.dataSources().size === 0) {
    return `The app has no TypeORM data source to hold "${name}". Import TypeOrmModule.forRoot(), or provide a DataSource.`;
  }
  const hint = container.entities().has(name)
    ? ' The imported class is not the entity of that name.'
    : didYouMean(name, container.entities().keys());
  return `No data source has the entity "${name}".${hint} Add it to the "entities" of a data source.`;
}

export async function resolveRepository(injection: InjectionOf<'inject'>, context: ResolverContext): Promise<Binding> {
  const { container } = context;
  const [argument = injection.type] = injection.type.args;
  const type = await context.lookUpType(argument);
  const known = entitiesOfType(container, type);
  const entities = narrow(container, known, injection);
  const [entity] = entities;
  if (entities.length > 1) {
    const dataSources = quoteAll(entities.map(({ dataSourceName }) => dataSourceName));
    throw new FindingError(
      argument.offset,
      `"${type.name}" is ambiguous: it names an entity in the data sources ${dataSources}. Choose a data source ` +
        `with @Inject("${entity?.dataSourceName}"), or import the class through the "packages" option.`,
    );
  }

  // A test may provide a repository without any data source behind it.
  const token = injection.token ?? repositoryToken(type.name, DEFAULT_DATA_SOURCE);
  const isNamesake = type.exact && container.entities().has(type.name);
  const standIns = isNamesake ? [] : container.providers.withToken(token);
  const candidates = entity ? providersFor(container, entity) : standIns;
  if (candidates.length > 0) return bindChoice(injection, token, candidates, container.providers);
  if (entity) {
    const { dataSource, target, tree } = entity;
    return constant(injection.name, tree ? dataSource.getTreeRepository(target) : dataSource.getRepository(target));
  }
  if (injection.optional) return constant(injection.name, undefined);
  throw new FindingError(argument.offset, explainMissing(container, type.name, known, injection.token));
}
