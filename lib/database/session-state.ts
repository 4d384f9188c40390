import { TransactionError } from '../common/errors.js';
import { POSTGRES_EMPTY_TEMPORARY_TABLES } from './catalog-queries.js';
import { Catalog, type Reach } from './catalog.js';
import { LocalState, settingsWithout, swapSettings, writeSettings } from './local-state.js';
import { statementKey, type SessionHolds, type SessionUser } from './session-holds.js';
import type { Source, SqlClient } from './source.js';
import { sessionEffectsOf, statementsWithin, type SessionEffects } from './sql/session.js';
import { addNames, type Names } from './sql/stored-code.js';

/** A statement, and its place among the transactions that share the connection. */
export interface Sending {
  sql: string;
  parameters: unknown[] | undefined;
  /** Who would have a connection of their own outside a script. */
  user: SessionUser;
  /** Whether the others are to wait for `user` after a session setting. */
  canHold: boolean;
  isDry: boolean;
  /** Of the transaction that the statement goes into. Undefined for a real one. */
  local: LocalState | undefined;
  /** Of each transaction that is open on the connection, innermost first. */
  open: LocalState[];
  /** The transactions of this user count as the statement's own too. */
  partOf: object | undefined;
}

const MAX_UNREAD = 100;
const MAX_UNREAD_LENGTH = 10_000;
/** Some of these must come before any query, or follow a failure. */
const RUNS_NO_CODE = /^\s*(?:SET|LOCK|SAVEPOINT|RELEASE|ROLLBACK)\b[^;(]*;?\s*$/i;
const DEFINES_CODE = /\b(?:CREATE(?!\s+TEMP\w*\s+TABLE)|ALTER)\s/i;

/** What a transaction's statements have done to their connection. Its callers have the connection's lock. */
export class SessionState {
  isKnownToLast = false;
  /** Most transactions reach no stored code that matters, so their SQL is read late or never. */
  private readonly unread = new Set<string>();
  private readonly names = noNames();
  private readonly calls = new Set<string>();
  private catalog: Catalog | undefined = undefined;
  private readonly schemas: string[] = [];
  /** How a commit empties each temporary table. Null if it does not, and undefined if that is not known. */
  private readonly temporary = new Map<string, string | null | undefined>();
  private knowsOlderTables = false;

  constructor(private readonly connection: { client: SqlClient; source: Source; holds: SessionHolds }) {}

  /** Whether it is sure without asking the database. */
  get isClean(): boolean {
    if (this.isKnownToLast) return false;
    if (this.unread.size + this.names.read.size + this.names.written.size === 0) return true;
    const recent = Catalog.recent(this.connection.source);
    if (!recent) return false;
    if (this.connection.source.dialect === 'postgres' && !recent.changesSessions) return true;
    const reach = recent.reach(this.readNames(), this.calls);
    return recent.schemasIn(reach).length === 0 && !reach.effects.some(({ lasts }) => lasts);
  }

  /** Not for SQLite. Has `send` run with the settings that the statement would see outside a script, and notes what it leaves. */
  send<T>(sending: Sending, send: (reach?: Reach) => Promise<T>): Promise<T> {
    const { source } = this.connection;
    const { sql, parameters, local, open, isDry } = sending;
    const effects = sessionEffectsOf(sql, parameters, source.dialect!);
    this.unread.add(sql);
    if (this.unread.size > MAX_UNREAD || sql.length > MAX_UNREAD_LENGTH) this.readNames();
    const isPlain = !effects && !isDry && !local && open.length === 0;
    return isPlain && !this.mayHold(sql) ? send() : this.sendWithCare(sending, effects, send);
  }

  /** For after the transaction. Never rejects. */
  async outlastsTransaction(client = this.connection.client): Promise<boolean> {
    if (this.isKnownToLast || this.isClean) return this.isKnownToLast;
    try {
      this.catalog = undefined;
      return (await this.reach(this.readNames(), this.calls, client)).effects.some(({ lasts }) => lasts);
    } catch {
      return true;
    }
  }

  private async sendWithCare<T>(
    sending: Sending,
    own: SessionEffects | undefined,
    send: (reach?: Reach) => Promise<T>,
  ): Promise<T> {
    const { sql, parameters, user } = sending;
    const { holds, source } = this.connection;
    const calls = own?.calls ?? [];
    for (const name of calls) this.calls.add(name);
    const mayReach = calls.length > 0 || sending.isDry || sending.local !== undefined || this.mayHold(sql);
    const reach = mayReach && !RUNS_NO_CODE.test(sql) ? await this.reach(this.namesOf(sql), calls) : undefined;
    const effects = [...(own ? [own] : []), ...(reach?.effects ?? [])];
    this.isKnownToLast ||= effects.some(({ lasts }) => lasts);
    const kinds = effects.flatMap((each) => each.holds ?? []);
    if (sending.canHold && kinds.length > 0)
      holds.add(user, kinds.includes('setting') ? undefined : statementKey(sql, parameters));
    if (own && DEFINES_CODE.test(sql)) {
      this.catalog = undefined;
      Catalog.doubt(source);
    }
    if (source.dialect !== 'postgres') return send(reach);
    return this.sendAsOutside(sending, effects, reach, () => send(reach));
  }

  private async sendAsOutside<T>(
    { local: around, open, user, partOf }: Sending,
    effects: SessionEffects[],
    reach: Reach | undefined,
    send: () => Promise<T>,
  ): Promise<T> {
    const { client } = this.connection;
    const isVisible = (local: LocalState): boolean => !local.user || local.user === user || local.user === partOf;
    const others = settingsWithout(open, isVisible);
    // Beside another's transaction, the statement would have had one of its own.
    const local = around && (isVisible(around) ? around : new LocalState());
    for (const [name, sql] of effects.flatMap(({ temporaryTables }) => temporaryTables ?? []))
      this.temporary.set(name, sql);
    if (local) {
      if (reach) await this.noteTemporaryRows(reach.written, local);
      await local.remember(client, effects);
      if (local !== around && !local.isEmpty && open.some((each) => each.user === user)) throw insideAnother();
    }
    const theirs = await swapSettings(client, others);
    const result = await send();
    if (local === around) for (const name of local?.before.keys() ?? []) theirs.delete(name);
    else await local!.end(client);
    await writeSettings(client, theirs);
    return result;
  }

  private async noteTemporaryRows(written: Set<string>, local: LocalState): Promise<void> {
    const { temporary } = this;
    if (written.size > 0 && !this.knowsOlderTables) {
      const tables = (await this.connection.client.query(POSTGRES_EMPTY_TEMPORARY_TABLES)) as { name: string }[];
      for (const { name } of tables) if (!temporary.has(name)) temporary.set(name, undefined);
      this.knowsOlderTables = true;
    }
    for (const [name, sql] of temporary) {
      if (sql === null || !written.has(name)) continue;
      if (sql === undefined) throw olderTable(name);
      local.onCommit.add(sql);
    }
  }

  /** Whether the statement would have changed the session through stored code when the catalog was last read. */
  private mayHold(sql: string): boolean {
    const known = Catalog.lastRead(this.connection.source);
    return known?.changesSessions === true && known.reach(this.namesOf(sql), []).effects.some(({ holds }) => holds);
  }

  private async reach(names: Names, calls: Iterable<string>, client = this.connection.client): Promise<Reach> {
    const catalog = await this.readCatalog(client);
    const reach = catalog.reach(names, calls);
    const more = catalog.schemasIn(reach).filter((schema) => !this.schemas.includes(schema));
    if (more.length === 0) return reach;
    this.schemas.push(...more);
    this.catalog = undefined;
    return this.reach(names, calls, client);
  }

  private async readCatalog(client: SqlClient): Promise<Catalog> {
    return (this.catalog ??= await Catalog.read(client, this.connection.source, this.schemas));
  }

  private namesOf(sql: string, names = noNames()): Names {
    return addNames(names, statementsWithin(sql, this.connection.source.dialect!));
  }

  private readNames(): Names {
    for (const sql of this.unread) this.namesOf(sql, this.names);
    this.unread.clear();
    return this.names;
  }
}

function noNames(): Names {
  return { read: new Set(), written: new Set() };
}

function insideAnother(): TransactionError {
  return new TransactionError(
    "Inside a script's transaction or dry run, query runners share a connection. This statement leaves a setting or " +
      "temporary rows for its own transaction while another runner's is open inside it. Send it before or after that one.",
  );
}

function olderTable(name: string): TransactionError {
  return new TransactionError(
    `The temporary table "${name}" was made before the script's transaction or dry run, which cannot tell whether a ` +
      'commit empties it. Send its CREATE TEMP TABLE IF NOT EXISTS in the same run, before this write.',
  );
}
