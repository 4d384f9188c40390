import type { DataSource, EntitySchema } from 'typeorm';
import { unknownRelease } from '../../../common/unknown-release.js';
import { indexBy } from '../../../common/collections.js';
import type { AppProvider } from './app-provider.js';

export const DEFAULT_DATA_SOURCE = 'default';

/** The token of the hand-written provider in Nest's TypeORM recipe. */
const RECIPE_TOKEN = 'DATA_SOURCE';

type Kind = 'DataSource' | 'EntitySchema';

/** Reads the mark that TypeORM puts on its objects, which spares loading TypeORM for an `instanceof`. */
export function isTypeOrm(kind: Kind, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  try {
    if ((value as Record<string, unknown>)['@instanceof'] === Symbol.for(kind)) return true;
    if (!isPlainly(kind, value)) return false;
  } catch {
    // Some providers are proxies that throw when they are touched outside a request.
    return false;
  }
  // A data source that was skipped would keep the writes of every rollback.
  throw unknownRelease('typeorm', `the mark ${kind}["@instanceof"]`);
}

/** Whether TypeORM's own constructor made it. A mock may have the class or the methods, but not what that sets up. */
function isPlainly(kind: Kind, value: object): boolean {
  let prototype: object | null = Object.getPrototypeOf(value);
  while (prototype && prototype.constructor?.name !== kind) prototype = Object.getPrototypeOf(prototype);
  if (!prototype) return false;
  if (kind === 'EntitySchema') return typeof (value as EntitySchema).options?.columns === 'object';
  const { driver, options, entityMetadatas } = value as DataSource;
  return typeof driver?.connect === 'function' && typeof options?.type === 'string' && Array.isArray(entityMetadatas);
}

/** The name that the app gave: through the tokens of `@nestjs/typeorm`, or in the options. */
function givenName(dataSource: DataSource, providers: AppProvider[]): string | undefined {
  if (providers.some(({ name }) => name === 'DataSource')) return DEFAULT_DATA_SOURCE;
  const { name } = dataSource.options as { name?: string };
  if (name && name !== DEFAULT_DATA_SOURCE) return name;
  const prefixed = providers.find(({ token }) => typeof token === 'string' && token.endsWith('DataSource'));
  return prefixed?.name.slice(0, -'DataSource'.length);
}

/** Lists each data source once. One without a name goes by its token, unless it is the obvious default. */
export function findDataSources(providers: readonly AppProvider[]): Map<string, DataSource> {
  const holders = indexBy(providers, ({ value }) => (isTypeOrm('DataSource', value) ? [value as DataSource] : []));
  const found = new Map<string, DataSource>();
  const unnamed: { dataSource: DataSource; tokens: string[] }[] = [];
  for (const [dataSource, holding] of holders) {
    const name = givenName(dataSource, holding);
    if (name !== undefined && !found.has(name)) found.set(name, dataSource);
    else unnamed.push({ dataSource, tokens: holding.map((provider) => provider.name) });
  }
  for (const { dataSource, tokens } of unnamed) {
    const isDefault = !found.has(DEFAULT_DATA_SOURCE) && (unnamed.length === 1 || tokens.includes(RECIPE_TOKEN));
    const base = isDefault ? DEFAULT_DATA_SOURCE : String(tokens[0]);
    let name = base;
    for (let count = 2; found.has(name); count++) name = `${base}#${count}`;
    found.set(name, dataSource);
  }
  return found;
}
