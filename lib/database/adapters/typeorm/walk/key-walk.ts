import type { ObjectLiteral } from 'typeorm';
import type { Dialect } from '../../../sql/dialect.js';
import type { Batch, SourceIdentity, Walk } from '../../../walk.js';
import { DIALECTS } from '../source.js';
import { restoreBigIntegers } from './big-integers.js';
import { keyColumnsOf, type KeyColumn } from './key-columns.js';
import { fixedColumns, rangeCondition, type Key, type KeyRange } from './key-range.js';
import { OwnInserts } from './own-inserts.js';
import { copyOf, dataSourceOf, identityOf, queryOf, runnerOf, type Query } from './walked-query.js';

/** The rows still to visit. Null when there were none to begin with. */
type Cursor = KeyRange | null;
type Row = { key: Key; entity: ObjectLiteral };

const isSameKey = (one: Key, other: Key | undefined): boolean => one.every((text, index) => text === other?.[index]);

/**
 * Walks a query in the order of its primary key, so that rows which the task changes or deletes shift nothing. It ends
 * at the key that was the highest when it began, and passes over the rows below it that the task inserts.
 */
export class KeyWalk implements Walk {
  readonly identity: SourceIdentity;
  hasInserted = false;
  private readonly dialect: Dialect | undefined;
  private columns: KeyColumn[] = [];
  private inserts: OwnInserts | undefined;

  private constructor(private readonly query: Query) {
    this.identity = identityOf(query);
    this.dialect = DIALECTS.get(dataSourceOf(query).options.type);
    const { expressionMap } = query;
    // Without the brackets, an `orWhere` of the script's would let the same rows through for ever.
    if (expressionMap.wheres.length > 0) {
      expressionMap.wheres = [{ type: 'simple', condition: { operator: 'brackets', condition: expressionMap.wheres } }];
    }
  }

  /** Undefined for anything but a repository or a SELECT query builder. */
  static of(source: unknown, where: object | undefined): KeyWalk | undefined {
    const query = queryOf(source, where);
    return query && new KeyWalk(query);
  }

  get isInTransaction(): boolean {
    return runnerOf(this.query)?.isTransactionActive === true;
  }

  /** A key that the database counts up lies beyond the end of the walk. */
  get inserted(): Walk['inserted'] {
    const isRising = this.columns[0]!.column.generationStrategy?.match(/increment|identity|rowid/);
    return isRising ? undefined : this.inserts?.inserted;
  }

  get hasSetKeys(): boolean {
    return this.inserts?.hasSetKeys === true;
  }

  async open(stored: unknown): Promise<Cursor> {
    this.columns = await keyColumnsOf(this.query, this.dialect);
    if (stored !== undefined && !Array.isArray(stored)) return stored as Cursor;
    const after = stored && this.keyOfEntityValues(stored);
    const [last] = await this.readKeys(ordered(copyOf(this.query), this.columns, 'DESC').limit(1));
    return last ? { after, last } : null;
  }

  async count(cursor: unknown, outside: <T>(work: () => T) => T): Promise<number> {
    if (!cursor) return 0;
    const query = this.within(cursor as KeyRange).setLock(undefined as never);
    if (this.dialect === 'sqlite') return query.getCount();
    // In a transaction, a slow count would hold up the batches, and on PostgreSQL one that fails would end it.
    if (this.isInTransaction) query.setQueryRunner(undefined as never);
    return outside(() => query.getCount());
  }

  async next(cursor: unknown, size: number): Promise<Batch> {
    const range = cursor as Cursor;
    const [keys, loaded] = range ? await this.readBatch(range, size) : [[], []];
    const rows = loaded.filter(({ key }) => !this.inserts?.take(key));
    if (keys.some((key) => isSameKey(key, range?.after))) {
      throw new Error(
        `$RUN.each cannot get past a row of "${this.identity.kind}": the database does not find its key equal to the ` +
          'text that it gave for it. Walk an array of the keys instead.',
      );
    }
    const end = keys.at(-1) ?? range?.after;
    return {
      items: rows.map(({ entity }) => entity),
      isLast: keys.length < size || isSameKey(range!.last, end),
      cursorAfter: (count) => range && { after: count < rows.length ? rows[count - 1]!.key : end, last: range.last },
      keyOf: (index) => this.shown(rows[index]!.key),
    };
  }

  visiting<T>(work: () => T, isInRunTransaction: boolean): T {
    if (!this.dialect) return work();
    this.inserts ??= new OwnInserts(dataSourceOf(this.query), this.dialect, this.columns);
    return this.inserts.during(work, isInRunTransaction);
  }

  close(): void {
    this.hasInserted ||= this.inserts?.inserted !== undefined;
    this.inserts?.close();
    this.inserts = undefined;
  }

  /** The keys that the batch covers, and its rows. A row may be gone by the time that it is loaded. */
  private async readBatch(range: KeyRange, size: number): Promise<[Key[], Row[]]> {
    const query = this.ascending(range).limit(size);
    if (query.expressionMap.aliases.length === 1) return this.load(query, range.after);
    // A join gives several rows for an entity, so a limit could cut one short.
    const keys = await this.readKeys(query.groupBy(this.columns.map(({ sql }) => sql).join(', ')));
    return [keys, keys.length === 0 ? [] : await this.loadRange(range.after, keys.at(-1)!)];
  }

  private async loadRange(after: Key | undefined, last: Key): Promise<Row[]> {
    const [, rows] = await this.load(this.ascending({ after, last }), after, last);
    return rows;
  }

  private async load(query: Query, after: Key | undefined, last?: Key): Promise<[Key[], Row[]]> {
    const { raw, entities } = await this.selectingKeys(query).getRawAndEntities<ObjectLiteral>();
    const keys = raw.map((row) => this.keyIn(row)).filter((key, index, all) => !isSameKey(key, all[index - 1]));
    if (entities.length === keys.length) {
      for (const [index, key] of keys.entries()) restoreBigIntegers(entities[index]!, key, query);
      return [keys, keys.map((key, index) => ({ key, entity: entities[index]! }))];
    }
    // TypeORM makes one entity of rows whose keys are equal in JavaScript, such as times in the same millisecond.
    const middle = keys[(keys.length >> 1) - 1];
    if (!middle || isSameKey(middle, last)) throw this.notUnique();
    return [keys, [...(await this.loadRange(after, middle)), ...(await this.loadRange(middle, keys.at(-1)!))]];
  }

  private notUnique(): Error {
    const fix = 'Give the entity the primary key of its table.';
    return new Error(`$RUN.each cannot tell the rows of "${this.identity.kind}" apart by their key. ${fix}`);
  }

  private async readKeys(query: Query): Promise<Key[]> {
    query
      .select([])
      .distinct(false)
      .setLock(undefined as never);
    return (await this.selectingKeys(query).getRawMany<ObjectLiteral>()).map((row) => this.keyIn(row));
  }

  private within(range: KeyRange): Query {
    const values: Record<string, unknown> = {};
    const bind = (value: unknown): string => {
      const name = `fluid_bound_${Object.keys(values).length}`;
      values[name] = value;
      return `:${name}`;
    };
    const hasRowValues = this.dialect === 'postgres' || this.dialect === 'sqlite';
    return copyOf(this.query).andWhere(rangeCondition(this.columns, range, hasRowValues, bind), values);
  }

  /** Told to order by an enum that has only one value, MariaDB would sort the whole range for each batch. */
  private ascending(range: KeyRange): Query {
    return ordered(this.within(range), this.columns.slice(fixedColumns(range)), 'ASC');
  }

  private selectingKeys(query: Query): Query {
    return this.columns.reduce((selecting, { read }, index) => selecting.addSelect(read, `fluid_key_${index}`), query);
  }

  private keyIn(row: ObjectLiteral): Key {
    return this.columns.map(({ column }, index) => {
      const value: unknown = row[`fluid_key_${index}`];
      if (typeof value === 'string' && !(this.dialect === 'sqlite' && value === 'NULL')) return value;
      if (Number.isSafeInteger(value)) return String(value);
      throw new TypeError(
        `$RUN.each needs the key "${column.propertyPath}" to be a whole number or a text in each row.`,
      );
    });
  }

  private keyOfEntityValues(values: unknown[]): Key {
    return this.columns.map(({ fromEntity = String }, index) => {
      const value = values[index];
      const text = Number.isInteger(value) && !Number.isSafeInteger(value) ? undefined : fromEntity(String(value));
      if (text !== undefined) return text;
      throw new Error(
        '$RUN.each cannot go on from a checkpoint that an earlier release wrote for this kind of key, because it may ' +
          'have skipped rows. Start a new run.',
      );
    });
  }

  private shown(key: Key): Record<string, string> {
    const fields = this.columns.map(({ column, show = String }, index) => [column, show(key[index]!)] as const);
    return Object.fromEntries(
      fields.flatMap(([column, text]) => (column.isSelect ? [[column.propertyPath, text]] : [])),
    );
  }
}

function ordered(query: Query, columns: KeyColumn[], direction: 'ASC' | 'DESC'): Query {
  const paths = columns.map(({ column }) => `${query.alias}.${column.propertyPath}`);
  return query.orderBy(Object.fromEntries(paths.map((path) => [path, direction])));
}
