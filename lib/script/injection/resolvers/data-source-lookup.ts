import type { DataSource } from 'typeorm';
import { didYouMean } from '../../../common/suggest.js';
import { quoteAll } from '../../../common/collections.js';
import type { HostContainer } from '../host-container.js';
import { DEFAULT_DATA_SOURCE, isTypeOrm } from '../host/data-sources.js';
import { distinctProviders } from '../host/provider-index.js';
import type { ResourceEntry, ResolverContext } from './resolver.js';
import { providerOf, resourceNamed } from './resource-entry.js';

/** What stands under the token that `@nestjs/typeorm` uses, which in a test may be an override. */
export function providedFor(container: HostContainer, name: string, kind: 'DataSource' | 'EntityManager'): unknown {
  const { providers } = container;
  if (name !== DEFAULT_DATA_SOURCE) return container.singleton(`${name}${kind}`);
  // The app may have a class of its own with that name.
  const isTypeOrmClass = (token: unknown): boolean => 'createQueryBuilder' in (token as Function).prototype;
  return distinctProviders(providers.withClassName(kind).filter(({ token }) => isTypeOrmClass(token)))[0]?.value;
}

function find(container: HostContainer, name: string): DataSource | undefined {
  const found = container.dataSources().get(name) ?? providedFor(container, name, 'DataSource');
  if (found) return found as DataSource;
  return container.providers.withLabel(name).find(({ value }) => isTypeOrm('DataSource', value))?.value as DataSource;
}

function explainMissing({ container, resources }: ResolverContext, lookup: string, mapped: string | undefined): string {
  const names = [...container.dataSources().keys()];
  if (names.length === 0) {
    return 'The app has no TypeORM data source. Import TypeOrmModule.forRoot(), or provide a DataSource.';
  }
  const choices = `Name one of the app's data sources (${quoteAll(names)})`;
  if (mapped !== undefined) {
    return `The "resources" option maps "${lookup}" to the data source "${mapped}", which does not exist. ${choices}.`;
  }
  if (lookup === DEFAULT_DATA_SOURCE) return `The app has no default data source. ${choices}.`;
  const hint = didYouMean(lookup, [...Object.keys(resources), ...names, ...names.map((name) => `jdbc/${name}`)]);
  return `No data source is named "${lookup}".${hint} ${choices}, or map the name in the "resources" option.`;
}

/** Only the app's own data sources will do, since a dry run could not cover any other. */
function dataSourceNameOf(container: HostContainer, lookup: string, entry: ResourceEntry): string {
  if ('dataSource' in entry) return entry.dataSource;
  const { value } = 'token' in entry ? providerOf(container, lookup, entry.token) : entry;
  for (const [name, dataSource] of container.dataSources()) if (dataSource === value) return name;
  throw new Error(`The resource "${lookup}" is not a data source of the app. Map it with { dataSource: "name" }.`);
}

/** Follows a name through `resources`, or takes it as a data source's own, with or without `jdbc/`. */
export function lookUpDataSource(
  context: ResolverContext,
  lookup: string = DEFAULT_DATA_SOURCE,
): { name: string; dataSource: DataSource } {
  const { container, resources } = context;
  const entry = resourceNamed(resources, lookup);
  const mapped = entry && dataSourceNameOf(container, lookup, entry);
  for (const name of mapped === undefined ? [lookup, lookup.replace(/^jdbc\//, '')] : [mapped]) {
    const dataSource = find(container, name);
    if (dataSource) return { name, dataSource };
  }
  throw new Error(explainMissing(context, lookup, mapped));
}
