import { AsyncLocalStorage } from 'node:async_hooks';
import { createHash } from 'node:crypto';
import type { DataSource, EntitySubscriberInterface, InsertEvent, ObjectLiteral, QueryRunner } from 'typeorm';
import type { Dialect } from '../../../sql/dialect.js';
import type { Walk } from '../../../walk.js';
import { OWN_SUBSCRIBER } from '../source.js';
import type { KeyColumn } from './key-columns.js';
import type { Key } from './key-range.js';

/** One call of a walk's function, and the statements that it has sent to the walked table. */
interface Visit {
  owner: OwnInserts;
  outer: Visit | undefined;
  /** The rows that TypeORM has announced and not yet reported as inserted. */
  announced: number;
  hasInserted?: boolean;
  hasUpserted?: boolean;
}

const MAX_KEYS = 250_000;
const UPSERT = /\bON\s+(?:CONFLICT|DUPLICATE)\b|\bINSERT\s+(?:IGNORE|OR)\b|\bMERGE\s+INTO\b/i;
const INSERT_TARGET =
  /\b(?:INSERT|REPLACE|MERGE)\s+(?:(?:OR\s+\w+|IGNORE|INTO|\w+_PRIORITY|DELAYED)\s+)*(?:[\w$"`-]+\.)?(?:"([^"]+)"|`([^`]+)`|([\w$]+))/gi;
const UPDATE = /\bUPDATE\s(.*?)\sSET\s(.*?)(?:\sWHERE\s|$)/is;
const visits = new AsyncLocalStorage<Visit>();
let watchers = 0;

/**
 * A subscriber that remembers the keys which a walk's function inserts into the walked table. A key that may belong to
 * an older row is never kept: a row too many is visited, and none too few.
 */
export class OwnInserts implements EntitySubscriberInterface {
  readonly [OWN_SUBSCRIBER] = true;
  inserted: Walk['inserted'] = undefined;
  hasSetKeys = false;
  private readonly keys = new Set<string>();
  /** A rollback may bring back a row that was deleted to make room for one of these. */
  private readonly uncommitted = new Set<string>();
  private readonly runners = new Set<QueryRunner>();

  constructor(
    private readonly dataSource: DataSource,
    private readonly dialect: Dialect,
    private readonly columns: KeyColumn[],
  ) {
    dataSource.subscribers.push(this);
    watchers++;
  }

  close(): void {
    const { subscribers } = this.dataSource;
    if (subscribers.includes(this)) subscribers.splice(subscribers.indexOf(this), 1);
    // A storage in use slows down each promise in the process.
    if (--watchers === 0) visits.disable();
  }

  during<T>(work: () => T, isInRunTransaction: boolean): T {
    for (const runner of this.runners) if (!runner.isTransactionActive) this.runners.delete(runner);
    if (!isInRunTransaction && this.runners.size === 0) {
      for (const hash of this.uncommitted) this.keys.add(hash);
      this.uncommitted.clear();
    }
    return visits.run({ owner: this, outer: visits.getStore(), announced: 0 }, work);
  }

  /** Whether the row is one of them. The walk meets a key once, so it is forgotten. */
  take(key: Key): boolean {
    if (this.keys.size + this.uncommitted.size === 0) return false;
    const hash = hashOf(this.columns.map(({ show = String }, index) => show(key[index]!)));
    return this.keys.delete(hash) || this.uncommitted.delete(hash);
  }

  afterQuery({ query, success }: { query: string; success?: boolean }): void {
    const visit = this.currentVisit();
    if (!visit) return;
    if (!success || /^\s*ROLLBACK\b/i.test(query)) {
      if (this.uncommitted.size > 0) this.inserted = 'unknown';
      visit.announced = 0;
      return this.uncommitted.clear();
    }
    const table = this.columns[0]!.column.entityMetadata.tableName.toLowerCase();
    this.hasSetKeys ||= this.setsKey(query, table);
    const targets = [...query.matchAll(INSERT_TARGET)].map((match) => match.slice(1).join('').toLowerCase());
    if (!targets.includes(table)) return;
    // TypeORM reports an upsert as an insert, even when the row was there.
    if (UPSERT.test(query)) visit.hasUpserted = true;
    else visit.hasInserted = true;
    if (visit.announced === 0) this.inserted = 'unknown';
  }

  beforeInsert(event: InsertEvent<ObjectLiteral>): void {
    const visit = this.currentVisit();
    if (visit && this.isWalked(event)) visit.announced++;
  }

  afterInsert(event: InsertEvent<ObjectLiteral>): void {
    const visit = this.currentVisit();
    if (!visit || !this.isWalked(event)) return;
    visit.announced = Math.max(0, visit.announced - 1);
    if (visit.hasInserted && !visit.hasUpserted && this.remember(event)) this.inserted ??= 'known';
    else this.inserted = 'unknown';
  }

  private setsKey(query: string, table: string): boolean {
    const [, target = '', assignments = ''] = UPDATE.exec(query.toLowerCase().replace(/["`]/g, '')) ?? [];
    if (!target.split(/[\s.,]+/).includes(table)) return false;
    const names = [...assignments.matchAll(/(?:^|,)\s*(?:[\w$]+\.)?([^\s,=]+)\s*=/g)].map(([, name]) => name);
    return this.columns.some(({ column }) => names.includes(column.databaseName.toLowerCase()));
  }

  private isWalked({ metadata }: InsertEvent<ObjectLiteral>): boolean {
    return metadata.tablePath === this.columns[0]!.column.entityMetadata.tablePath;
  }

  private remember(event: InsertEvent<ObjectLiteral>): boolean {
    try {
      const texts = this.columns.map((column) => this.textOf(column, event));
      if (texts.includes(undefined) || this.keys.size + this.uncommitted.size >= MAX_KEYS) return false;
      this.uncommitted.add(hashOf(texts));
      if (event.queryRunner.isTransactionActive) this.runners.add(event.queryRunner);
      return true;
    } catch {
      // A transformer that throws must not fail an insert that has been made.
      return false;
    }
  }

  private currentVisit(): Visit | undefined {
    let visit = visits.getStore();
    while (visit && visit.owner !== this) visit = visit.outer;
    return visit;
  }

  /** Compared with the database's own text, because two rows may have keys that are equal in JavaScript. */
  private textOf(key: KeyColumn, { metadata, entity }: InsertEvent<ObjectLiteral>): string | undefined {
    const column = metadata.findColumnWithDatabaseName(key.column.databaseName);
    // TypeORM may leave the entity with another number than the database gave the row.
    if (!column?.isInsert || (column.isGenerated && column.generationStrategy !== 'uuid')) return undefined;
    const value: unknown = this.dataSource.driver.preparePersistentValue(column.getEntityValue(entity), column);
    if (!(value instanceof Uint8Array)) {
      if (key.isHex) return undefined;
      if (typeof value === 'boolean' && this.dialect !== 'postgres') return String(Number(value));
      return ['string', 'number', 'bigint', 'boolean'].includes(typeof value) ? String(value) : undefined;
    }
    const hex = Buffer.from(value).toString('hex');
    if (this.dialect === 'postgres') return `\\x${hex}`;
    if (this.dialect === 'sqlite') return `X'${hex.toUpperCase()}'`;
    return key.isHex ? hex.toUpperCase() : undefined;
  }
}

/** A long key takes no more memory than a short one. */
function hashOf(texts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(texts)).digest().toString('latin1', 0, 16);
}
