import { createHash } from 'node:crypto';
import type { EntityMetadata, FindOptionsWhere, ObjectLiteral, Repository, SelectQueryBuilder } from 'typeorm';
import { unknownRelease } from '../../../common/unknown-release.js';
import type { Batch, Walk } from '../../walk.js';

type Query = SelectQueryBuilder<ObjectLiteral>;
type Key = (string | number)[];

const TIME_AS_TEXT = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d/;

/** Walks a query in the order of its primary key, so that rows which the task changes or deletes shift nothing. */
export class KeyWalk implements Walk {
  readonly source: string;
  private readonly columns: EntityMetadata['primaryColumns'];
  private readonly paths: string[];

  private constructor(private readonly query: Query) {
    assertReadable(query);
    const { mainAlias, limit, offset, take, skip, orderBys, groupBys, selects } = query.expressionMap;
    if (!mainAlias?.hasMetadata || mainAlias.metadata.primaryColumns.length === 0) {
      throw new TypeError('$RUN.each needs a query of an entity that has a primary key.');
    }
    if (
      [limit, offset, take, skip].some((value) => value != null) ||
      groupBys.length + Object.keys(orderBys).length > 0
    ) {
      throw new TypeError(
        '$RUN.each orders and pages a query by its primary key. Remove its order, limit or grouping.',
      );
    }
    this.columns = mainAlias.metadata.primaryColumns;
    this.paths = this.columns.map(({ propertyPath }) => `${mainAlias.name}.${propertyPath}`);
    const selected = selects.flatMap(({ selection, aliasName }) => (aliasName ? [] : [selection]));
    if (!selected.includes(mainAlias.name) && !this.paths.every((path) => selected.includes(path))) {
      throw new TypeError(`$RUN.each walks entities, not raw rows. Select ${this.paths.join(' and ')}, with no alias.`);
    }
    this.source = sourceOf(query);
  }

  /** Undefined for anything but a repository or a SELECT query builder. */
  static of(source: unknown, where: object | undefined): KeyWalk | undefined {
    const { metadata, expressionMap, getMany } = (source ?? {}) as Partial<Repository<ObjectLiteral> & Query>;
    if (getMany && !expressionMap?.queryType) throw unknownRelease('typeorm', 'QueryBuilder.expressionMap.queryType');
    if (expressionMap?.queryType === 'select' && !where) return new KeyWalk((source as Query).clone());
    if (!metadata?.primaryColumns) return undefined;
    const query = (source as Repository<ObjectLiteral>).createQueryBuilder('item');
    return new KeyWalk(query.setFindOptions({ where: where as FindOptionsWhere<ObjectLiteral> }));
  }

  count(cursor: unknown): Promise<number> {
    return this.after(cursor as Key | undefined).getCount();
  }

  async next(cursor: unknown, size: number): Promise<Batch> {
    const order = Object.fromEntries(this.paths.map((path) => [path, 'ASC' as const]));
    const items = await this.after(cursor as Key | undefined)
      .orderBy(order)
      .take(size)
      .getMany();
    const last = items.at(-1);
    return { items, cursor: last ? this.keyOf(last) : cursor };
  }

  private after(key: Key | undefined): Query {
    const query = this.query.clone();
    if (!key) return query;
    const { expressionMap } = query;
    // Without the brackets, an `orWhere` of the script's would let the same rows through for ever.
    if (expressionMap.wheres.length > 0) {
      expressionMap.wheres = [{ type: 'simple', condition: { operator: 'brackets', condition: expressionMap.wheres } }];
    }
    // As text, because on SQLite TypeORM writes a number into the SQL, and prepares a new statement for each batch.
    const values = Object.fromEntries(key.map((value, index) => [`fluid_key_${index}`, String(value)]));
    const marks = Object.keys(values).map((name) => `:${name}`);
    return query.andWhere(`(${this.paths.join(', ')}) > (${marks.join(', ')})`, values);
  }

  private keyOf(entity: ObjectLiteral): Key {
    return this.columns.map((column) => {
      const value: unknown = column.getEntityValue(entity, true);
      if (typeof value === 'string' || typeof value === 'number') return value;
      throw new TypeError(`$RUN.each needs the key "${column.propertyPath}" to be a number or a text.`);
    });
  }
}

/** A limit or a condition that went unseen would make the walk skip rows, or never end. */
function assertReadable(query: Query): void {
  const { expressionMap } = query.clone().from('probe', 'fluid_probe').limit(1).offset(1).take(1).skip(1);
  const members = [
    'mainAlias',
    'limit',
    'offset',
    'take',
    'skip',
    'orderBys',
    'groupBys',
    'selects',
    'wheres',
  ] as const;
  const missing = members.find((member) => !expressionMap?.[member]);
  if (missing) throw unknownRelease('typeorm', `QueryBuilder.expressionMap.${missing}`);
}

/** Leaves times out: a cut-off such as "30 days ago" has moved on when the run is resumed. */
function sourceOf(query: Query): string {
  const values = Object.values(query.getParameters()).map((value: unknown) =>
    value instanceof Date || TIME_AS_TEXT.test(String(value)) ? '' : String(value),
  );
  return createHash('sha256')
    .update(JSON.stringify([query.getQuery(), values]))
    .digest('base64');
}
