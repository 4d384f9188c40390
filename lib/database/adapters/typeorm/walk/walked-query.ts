import { createHash } from 'node:crypto';
import type { DataSource, FindOptionsWhere, ObjectLiteral, QueryRunner, Repository, SelectQueryBuilder } from 'typeorm';
import { unknownRelease } from '../../../../common/unknown-release.js';
import type { SourceIdentity } from '../../../walk.js';

export type Query = SelectQueryBuilder<ObjectLiteral>;

const TIME_AS_TEXT = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d/;

/** A copy of the query that `source` stands for. Undefined for anything but a repository or a SELECT query builder. */
export function queryOf(source: unknown, where: object | undefined): Query | undefined {
  const { metadata, expressionMap, getMany } = (source ?? {}) as Partial<Repository<ObjectLiteral> & Query>;
  if (getMany && !expressionMap?.queryType) throw unknownRelease('typeorm', 'QueryBuilder.expressionMap.queryType');
  if (expressionMap?.queryType === 'select' && !where) return walkable(source as Query);
  if (!metadata?.primaryColumns) return undefined;
  const query = (source as Repository<ObjectLiteral>).createQueryBuilder('item');
  return walkable(query.setFindOptions({ where: where as FindOptionsWhere<ObjectLiteral> }));
}

/** TypeORM 0.3 calls it `connection`. */
export function dataSourceOf(query: Query): DataSource {
  return (Reflect.get(query, 'dataSource') ?? Reflect.get(query, 'connection')) as DataSource;
}

/** The runner that the query was made for, if any. */
export function runnerOf(query: Query): QueryRunner | undefined {
  return Reflect.get(query, 'queryRunner') as QueryRunner | undefined;
}

/** A copy that loads the same relations, and reads from the primary and never from the query cache. */
export function copyOf(query: Query): Query {
  const copy = query.clone().cache(false);
  return Object.assign(copy, {
    // `clone` leaves out the relations that are loaded by queries of their own.
    findOptions: Reflect.get(query, 'findOptions') as unknown,
    relationMetadatas: Reflect.get(query, 'relationMetadatas') as unknown,
    // With `setQueryRunner`, lazy relations would stay bound to a runner that has been released.
    obtainQueryRunner: (): QueryRunner => runnerOf(copy) ?? dataSourceOf(copy).createQueryRunner('master'),
  });
}

export function identityOf(query: Query): SourceIdentity {
  const parameters: unknown[] = Object.values(query.getParameters());
  const looksLikeTime = (value: unknown): boolean => value instanceof Date || TIME_AS_TEXT.test(String(value));
  const times = parameters.map((value) =>
    looksLikeTime(value) && !Array.isArray(value) ? new Date(value as string).getTime() : NaN,
  );
  return {
    kind: query.expressionMap.mainAlias!.metadata.tablePath,
    source: hashOf([query.getQuery(), parameters.map((value) => (looksLikeTime(value) ? '' : String(value)))]),
    // Without the selected columns, which change whenever a deploy adds one to the entity.
    values: hashOf([
      query.clone().select('1').getQuery(),
      parameters.map((value, index) => (Number.isNaN(times[index]) ? value : 'time')),
    ]),
    times: times.filter((time) => !Number.isNaN(time)),
  };
}

function hashOf(value: unknown): string {
  const json = JSON.stringify(value, (_, inner: unknown) => (typeof inner === 'bigint' ? String(inner) : inner));
  return createHash('sha256').update(json).digest('base64');
}

function walkable(query: Query): Query {
  assertKnownMembers(query);
  const { mainAlias, limit, offset, take, skip, orderBys, groupBys, selectDistinctOn, selects } = query.expressionMap;
  if (!mainAlias?.hasMetadata || mainAlias.metadata.primaryColumns.length === 0) {
    throw new TypeError('$RUN.each needs a query of an entity that has a primary key.');
  }
  if (
    [limit, offset, take, skip].some((value) => value != null) ||
    groupBys.length + selectDistinctOn.length + Object.keys(orderBys).length > 0
  ) {
    throw new TypeError('$RUN.each orders and pages a query by its primary key. Remove its order, limit or grouping.');
  }
  const paths = mainAlias.metadata.primaryColumns.map(({ propertyPath }) => `${mainAlias.name}.${propertyPath}`);
  const selected = selects.flatMap(({ selection, aliasName }) => (aliasName ? [] : [selection]));
  if (!selected.includes(mainAlias.name) && !paths.every((path) => selected.includes(path))) {
    throw new TypeError(`$RUN.each walks entities, not raw rows. Select ${paths.join(' and ')}, with no alias.`);
  }
  return copyOf(query);
}

/** A limit, a condition or a relation that went unseen would make the walk skip rows, or load them in part. */
function assertKnownMembers(query: Query): void {
  const { expressionMap } = query.clone().from('probe', 'fluid_probe').limit(1).offset(1).take(1).skip(1);
  const members = 'mainAlias aliases limit offset take skip orderBys groupBys selectDistinctOn selects wheres';
  for (const member of members.split(' ')) {
    if (!Reflect.get(expressionMap ?? {}, member))
      throw unknownRelease('typeorm', `QueryBuilder.expressionMap.${member}`);
  }
  for (const member of ['findOptions', 'relationMetadatas', 'obtainQueryRunner']) {
    if (!Reflect.get(query, member)) throw unknownRelease('typeorm', `SelectQueryBuilder.${member}`);
  }
}
