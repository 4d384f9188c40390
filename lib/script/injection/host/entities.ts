import type { DataSource, EntitySchema } from 'typeorm';
import { isTypeOrm } from './data-sources.js';

/** An entity of one data source. */
export interface AppEntity {
  name: string;
  /** The class, or the name of a schema that has none. */
  target: Function | string;
  /** What importing it gives: the class, or else the schema. TypeORM takes each as an entity target. */
  value: Function | EntitySchema | string;
  tree: boolean;
  dataSource: DataSource;
  dataSourceName: string;
}

/** The target that a class or an `EntitySchema` stands for. */
export function targetOf(value: unknown): Function | string | undefined {
  if (typeof value === 'function') return value;
  if (!isTypeOrm('EntitySchema', value)) return undefined;
  const { target, name } = (value as EntitySchema).options;
  return target ?? name;
}

export function listEntities(dataSourceName: string, dataSource: DataSource): AppEntity[] {
  const listed: unknown[] = Object.values(dataSource.options.entities ?? []);
  const describe = (target: Function | string, tree: boolean): AppEntity => {
    const common = { target, tree, dataSource, dataSourceName };
    if (typeof target === 'function') return { ...common, name: target.name, value: target };
    const schema = listed.find((entry) => targetOf(entry) === target) as EntitySchema | undefined;
    return { ...common, name: target, value: schema ?? target };
  };
  // A data source that the app connects later has no metadata yet.
  if (!dataSource.isInitialized) {
    return listed.flatMap((entry) => targetOf(entry) ?? []).map((target) => describe(target, false));
  }
  return dataSource.entityMetadatas
    .filter(({ isJunction, isClosureJunction }) => !isJunction && !isClosureJunction)
    .map(({ target, treeType }) => describe(target, treeType !== undefined));
}
