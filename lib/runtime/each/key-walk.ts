import type { EntityMetadata, FindOptionsWhere, ObjectLiteral, Repository, SelectQueryBuilder } from 'typeorm';
import type { Batch, Walk } from './walk.js';

type Query = SelectQueryBuilder<ObjectLiteral>;
type Key = (string | number)[];

/** Walks a query in the order of its primary key, so that rows which the task changes or deletes shift nothing. */
export class KeyWalk implements Walk {
  private readonly columns: EntityMetadata['primaryColumns'];
  private readonly paths: string[];

  private constructor(private readonly query: Query) {
    const { mainAlias, limit, offset, take, skip, orderBys, groupBys } = query.expressionMap;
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
  }

  /** Undefined for anything but a repository or a SELECT query builder. */
  static of(source: unknown, where: object | undefined): KeyWalk | undefined {
    const { metadata, expressionMap } = (source ?? {}) as Partial<Repository<ObjectLiteral> & Query>;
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
    const values = Object.fromEntries(key.map((value, index) => [`fluid_key_${index}`, value]));
    const marks = Object.keys(values).map((name) => `:${name}`);
    return query.andWhere(`(${this.paths.join(', ')}) > (${marks.join(', ')})`, values);
  }

  private keyOf(entity: ObjectLiteral): Key {
    return this.columns.map((column) => {
      const value: unknown = column.getEntityValue(entity, true);
      if (typeof value === 'string' || typeof value === 'number') return value;
      throw new TypeError(`$RUN.each needs the key "${column.propertyPath}" selected, and a number or a text.`);
    });
  }
}
