import { performance } from 'node:perf_hooks';
import {
  MYSQL_CODE,
  POSTGRES_CODE,
  POSTGRES_DEFERRABLE,
  POSTGRES_DENIED,
  POSTGRES_VERSION,
} from './catalog-queries.js';
import type { CatalogRow, Deferrable } from './catalog-queries.js';
import type { Source, SqlClient } from './source.js';
import type { Dialect } from './sql/dialect.js';
import { isLocal, type SessionEffects } from './sql/session.js';
import { EVENT, readStoredCode, type Names, type StoredCode } from './sql/stored-code.js';

/** All that some SQL may set off in the database: functions, triggers, views, rules, policies and cascades. */
export interface Reach extends Names {
  /** Those of the code, without the SQL's own. */
  effects: SessionEffects[];
  /** Code that does what a dry run refuses as a statement, in words. */
  lasting?: string;
  /** Code that the database does not show, in words. */
  hidden?: string;
  /** The tables of PostgreSQL's catalog that the user may not read. Nothing else is known then. */
  denied?: string;
  deferrable: Deferrable[];
  callsFunction: boolean;
  /** Whether any of the code has a write. */
  writes: boolean;
  reads: boolean;
  /** Whether any of it may write in ways that its text does not show. */
  isOpaque: boolean;
}

type Entry = CatalogRow & { code?: StoredCode };

/** A write to these goes on to the tables that they name. */
const PASSES_WRITES = /^(?:view|rule|cascade)$/;
/** Uses of a name, in bits beside those of `EVENT`. */
const [CALL, READ] = [1, 2];
const SET_OFF_BY: Record<CatalogRow['kind'], number> = {
  function: CALL,
  trigger: EVENT.ANY,
  deferrable: EVENT.ANY,
  cascade: EVENT.ANY,
  rule: EVENT.ANY,
  view: READ | EVENT.ANY,
  policy: READ | EVENT.ANY,
  schema: 0,
};

/** Reading the catalog costs more than a small transaction does, so one reading serves all that end this soon after. */
const RECENT_MS = 1000;
/** A migration may take this long to commit. */
const DOUBT_MS = 60_000;

const POSTGRES_NOT_PERMITTED = '42501';

const latest = new WeakMap<Source, Catalog>();
const doubtedUntil = new WeakMap<Source, number>();

/** The code that is stored in a database, as it was at one moment. */
export class Catalog {
  readAt = 0;
  private readonly entries = new Map<string, Entry[]>();
  private hasEffects: boolean | undefined = undefined;
  private hasLocalEffects: boolean | undefined = undefined;
  readonly deferrable: Deferrable[];

  private constructor(
    rows: CatalogRow[],
    private readonly dialect: Dialect,
    readonly version: string | null,
    readonly denied?: string,
  ) {
    this.deferrable = rows.flatMap(({ constraint }) => constraint ?? []);
    for (const row of rows) {
      if (!this.entries.has(row.name)) this.entries.set(row.name, []);
      this.entries.get(row.name)!.push(row);
    }
  }

  /** Always asks the database. `schemas` are those to read on MySQL beside the current one. */
  static async read(client: SqlClient, source: Source, schemas: string[]): Promise<Catalog> {
    const readAt = performance.now();
    const known = latest.get(source);
    const catalog = await (source.dialect === 'mysql'
      ? Catalog.readMysql(client, known, ['', ...schemas])
      : Catalog.readPostgres(client, known).catch((error: { code?: string }) => {
          if (error.code === POSTGRES_NOT_PERMITTED) latest.delete(source);
          throw error;
        }));
    catalog.readAt = readAt;
    latest.set(source, catalog);
    return catalog;
  }

  static recent(source: Source): Catalog | undefined {
    const known = latest.get(source);
    return known?.isRecent && !Catalog.isDoubted(source) ? known : undefined;
  }

  static isDoubted(source: Source): boolean {
    return performance.now() <= (doubtedUntil.get(source) ?? 0);
  }

  /** For when the app changes the schema. */
  static doubt(source: Source): void {
    doubtedUntil.set(source, performance.now() + DOUBT_MS);
  }

  /** It may be out of date, and serves only as a reason to read the catalog. */
  static lastRead(source: Source): Catalog | undefined {
    return latest.get(source);
  }

  private static async readMysql(client: SqlClient, known: Catalog | undefined, list: string[]): Promise<Catalog> {
    const rows = (await client.query(MYSQL_CODE, [list, list, list])) as CatalogRow[];
    const version = JSON.stringify(rows);
    return known?.version === version ? known : new Catalog(rows, 'mysql', version);
  }

  private static async readPostgres(client: SqlClient, known: Catalog | undefined): Promise<Catalog> {
    const ask = async <Row>(sql: string): Promise<Row[]> => (await client.query(sql)) as Row[];
    const denied = (!known || known.denied) && (await ask<{ denied: string | null }>(POSTGRES_DENIED))[0]!.denied;
    if (denied) return new Catalog([], 'postgres', denied, denied);
    const { version } = (await ask<{ version: string | null }>(POSTGRES_VERSION))[0]!;
    if (known?.version === version) return known;
    const rows = [...(await ask<CatalogRow>(POSTGRES_CODE)), ...(await ask<CatalogRow>(POSTGRES_DEFERRABLE))];
    return new Catalog(rows, 'postgres', version);
  }

  /** Whether any of its code may leave something in a session. */
  get changesSessions(): boolean {
    return (this.hasEffects ??= this.effects.some(({ lasts }) => lasts));
  }

  /** Whether any of it may leave something for the end of a transaction. */
  get changesTransactions(): boolean {
    return (this.hasLocalEffects ??= this.deferrable.length > 0 || this.effects.some(isLocal));
  }

  /** The other schemas that are named. */
  schemasIn({ read, written }: Names): string[] {
    return [...read, ...written.keys()].filter((name) => this.entries.get(name)?.some(({ kind }) => kind === 'schema'));
  }

  reach(names: Names, calls: Iterable<string>): Reach {
    const reach: Reach = {
      read: new Set(),
      written: new Map(),
      deferrable: [],
      denied: this.denied,
      effects: [],
      callsFunction: false,
      writes: false,
      reads: false,
      isOpaque: this.denied !== undefined,
    };
    const seen = new Map<string, number>();
    const queue: [name: string, uses: number][] = [];
    const add = (name: string, uses: number): void => {
      const known = seen.get(name) ?? 0;
      if (uses & ~known) queue.push([name, uses & ~known]);
      seen.set(name, known | uses);
      if (uses & READ) reach.read.add(name);
      if (uses & EVENT.ANY) reach.written.set(name, (known | uses) & EVENT.ANY);
    };
    const addAll = ({ read, written }: Names, called: Iterable<string>, usesOfRead: number): void => {
      for (const name of called) add(name, CALL);
      for (const [name, events] of written) add(name, events);
      for (const name of read) add(name, usesOfRead);
    };
    addAll(names, calls, READ);
    for (const [name, uses] of queue) {
      for (const entry of this.entries.get(name) ?? []) {
        const { kind, body, events, constraint } = entry;
        if (!(uses & SET_OFF_BY[kind] & Number(events ?? -1))) continue;
        if (constraint) reach.deferrable.push(constraint);
        const code = this.codeOf(entry);
        if (code.effects) reach.effects.push(code.effects);
        if (code.outlastsRollback) reach.lasting ??= inWords(entry);
        if (body === null && this.dialect === 'mysql') reach.hidden ??= inWords(entry);
        reach.callsFunction ||= kind === 'function';
        reach.reads ||= code.hasFrom;
        reach.writes ||= code.written.size > 0;
        reach.isOpaque ||= code.isOpaque || body === null || kind === 'rule';
        // An update may move a row between partitions, a cascade may set null, and a rule may do anything.
        const passed =
          kind === 'view' && !(uses & EVENT.UPDATE) ? uses : kind === 'cascade' ? EVENT.ANY - EVENT.INSERT : EVENT.ANY;
        addAll(
          code,
          code.effects?.calls ?? [],
          uses & EVENT.ANY && PASSES_WRITES.test(kind) ? passed & EVENT.ANY : READ,
        );
      }
    }
    return reach;
  }

  get isRecent(): boolean {
    return performance.now() - this.readAt < RECENT_MS;
  }

  private get effects(): SessionEffects[] {
    return [...this.entries.values()]
      .flat()
      .flatMap((entry) => (entry.kind === 'schema' ? [] : (this.codeOf(entry).effects ?? [])));
  }

  private codeOf(entry: Entry): StoredCode {
    if (entry.code) return entry.code;
    // MySQL hides code from those who may only use it. It may take a lock, and a routine may change a setting.
    const unknown = entry.kind === 'function' ? 'SET @unknown' : 'PREPARE unknown';
    entry.code = readStoredCode(entry.body ?? (this.dialect === 'mysql' ? unknown : ''), this.dialect);
    if (entry.code.effects) entry.code.effects.origin = inWords(entry);
    return entry.code;
  }
}

function inWords({ kind, name }: CatalogRow): string {
  return kind === 'function' || kind === 'view' ? `the ${kind} "${name}"` : `code on the table "${name}"`;
}
