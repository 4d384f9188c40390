import { performance } from 'node:perf_hooks';
import { MYSQL_CODE, POSTGRES_CODE, POSTGRES_VERSION, type CatalogRow } from './catalog-queries.js';
import type { Source, SqlClient } from './source.js';
import type { Dialect } from './sql/dialect.js';
import type { SessionEffects } from './sql/session.js';
import { readStoredCode, type Names, type StoredCode } from './sql/stored-code.js';

/** All that some SQL may set off in the database: functions, triggers, views, rules, policies and cascades. */
export interface Reach extends Names {
  /** Those of the code, without the SQL's own. */
  effects: SessionEffects[];
  /** Code that does what a dry run refuses as a statement, in words. */
  lasting?: string;
  /** Code that the database does not show, in words. */
  hidden?: string;
  callsFunction: boolean;
  /** Whether any of the code has a write. */
  writes: boolean;
  /** Whether any of it may write in ways that its text does not show. */
  isOpaque: boolean;
}

type Use = 'call' | 'read' | 'write';
type Entry = CatalogRow & { code?: StoredCode };

const SET_OFF_BY: Record<CatalogRow['kind'], Use[]> = {
  function: ['call'],
  trigger: ['write'],
  cascade: ['write'],
  rule: ['write'],
  view: ['read', 'write'],
  policy: ['read', 'write'],
  schema: [],
};
/** A write to these goes on to the tables that they name. */
const PASSES_WRITES = /^(?:view|rule|cascade)$/;

/** Reading the catalog costs more than a small transaction does, so one reading serves all that end this soon after. */
const RECENT_MS = 1000;
/** A migration may take this long to commit. */
const DOUBT_MS = 60_000;

const latest = new WeakMap<Source, Catalog>();
const doubtedUntil = new WeakMap<Source, number>();

/** The code that is stored in a database, as it was at one moment. */
export class Catalog {
  readAt = 0;
  private readonly entries = new Map<string, Entry[]>();
  private hasEffects: boolean | undefined = undefined;

  private constructor(
    rows: CatalogRow[],
    private readonly dialect: Dialect,
    readonly version: string | null,
  ) {
    for (const row of rows) {
      if (!this.entries.has(row.name)) this.entries.set(row.name, []);
      this.entries.get(row.name)!.push(row);
    }
  }

  /** Always asks the database. `schemas` are those to read on MySQL beside the current one. */
  static async read(client: SqlClient, source: Source, schemas: string[]): Promise<Catalog> {
    const dialect = source.dialect!;
    const readAt = performance.now();
    const list = ['', ...schemas];
    const rows =
      dialect === 'mysql' ? ((await client.query(MYSQL_CODE, [list, list, list])) as CatalogRow[]) : undefined;
    const version = rows
      ? JSON.stringify(rows)
      : ((await client.query(POSTGRES_VERSION)) as [{ version: string | null }])[0].version;
    const known = latest.get(source);
    const catalog =
      known?.version === version
        ? known
        : new Catalog(rows ?? ((await client.query(POSTGRES_CODE)) as CatalogRow[]), dialect, version);
    catalog.readAt = readAt;
    latest.set(source, catalog);
    return catalog;
  }

  static recent(source: Source): Catalog | undefined {
    const [known, now] = [latest.get(source), performance.now()];
    return known && now - known.readAt < RECENT_MS && now > (doubtedUntil.get(source) ?? 0) ? known : undefined;
  }

  /** For when the app changes the schema. */
  static doubt(source: Source): void {
    doubtedUntil.set(source, performance.now() + DOUBT_MS);
  }

  /** It may be out of date, and serves only as a reason to read the catalog. */
  static lastRead(source: Source): Catalog | undefined {
    return latest.get(source);
  }

  /** Whether any of its code may leave something in a session. */
  get changesSessions(): boolean {
    return (this.hasEffects ??= [...this.entries.values()]
      .flat()
      .some((entry) => entry.kind !== 'schema' && this.codeOf(entry).effects?.lasts));
  }

  /** The other schemas that are named. */
  schemasIn({ read, written }: Names): string[] {
    return [...read, ...written].filter((name) => this.entries.get(name)?.some(({ kind }) => kind === 'schema'));
  }

  reach(names: Names, calls: Iterable<string>): Reach {
    const reach: Reach = {
      read: new Set(),
      written: new Set(),
      effects: [],
      callsFunction: false,
      writes: false,
      isOpaque: false,
    };
    const seen = { call: new Set<string>(), read: reach.read, write: reach.written };
    const queue: [name: string, use: Use][] = [];
    const add = (all: Iterable<string>, use: Use): void => {
      for (const name of all) if (!seen[use].has(name) && seen[use].add(name)) queue.push([name, use]);
    };
    add(calls, 'call');
    add(names.written, 'write');
    add(names.read, 'read');
    for (const [name, use] of queue) {
      for (const entry of this.entries.get(name) ?? []) {
        const { kind, body } = entry;
        if (!SET_OFF_BY[kind].includes(use)) continue;
        const code = this.codeOf(entry);
        if (code.effects) reach.effects.push(code.effects);
        if (code.outlastsRollback) reach.lasting ??= inWords(entry);
        if (body === null && this.dialect === 'mysql') reach.hidden ??= inWords(entry);
        reach.callsFunction ||= kind === 'function';
        reach.writes ||= code.written.size > 0;
        reach.isOpaque ||= code.isOpaque || body === null || kind === 'rule';
        add(code.effects?.calls ?? [], 'call');
        add(code.written, 'write');
        add(code.read, use === 'write' && PASSES_WRITES.test(kind) ? 'write' : 'read');
      }
    }
    return reach;
  }

  private codeOf(entry: Entry): StoredCode {
    // MySQL hides code from those who may only use it. It may take a lock, and a routine may change a setting.
    const unknown = entry.kind === 'function' ? 'SET @unknown' : 'PREPARE unknown';
    return (entry.code ??= readStoredCode(entry.body ?? (this.dialect === 'mysql' ? unknown : ''), this.dialect));
  }
}

function inWords({ kind, name }: CatalogRow): string {
  return kind === 'function' || kind === 'view' ? `the ${kind} "${name}"` : `code on the table "${name}"`;
}
