import { TransactionError } from '../common/errors.js';
import { POSTGRES_EMPTY_TEMPORARY_TABLES, POSTGRES_WRITTEN_TABLES, type Deferrable } from './catalog-queries.js';
import { Catalog, type Reach } from './catalog.js';
import { assertCanFire, firePending, keepPending, notePending } from './deferred-constraints.js';
import type { Warning } from './errors.js';
import { LocalState, settingsWithout, swapSettings, writeSettings } from './local-state.js';
import { statementKey, type SessionHolds, type SessionUser } from './session-holds.js';
import { driverClient, type Source, type SqlClient } from './source.js';
import { isLocal, sessionEffectsOf, statementsWithin, type SessionEffects } from './sql/session.js';
import { addNames, EVENT, type Names } from './sql/stored-code.js';

/** A statement, and its place among the transactions that share the connection. */
export interface Sending {
  sql: string;
  parameters: unknown[] | undefined;
  /** Who would have a connection of their own outside a script. */
  user: SessionUser;
  /** Whether the others are to wait for `user` after a session setting. */
  canHold: boolean;
  isDry: boolean;
  /** Whether `user` has no transaction open, so that outside a script the statement would commit by itself. */
  isLone: boolean;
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
const RUNS_NO_CODE = /^\s*(?:SET|SHOW|LOCK|SAVEPOINT|RELEASE|ROLLBACK)\b[^;(]*;?\s*$/i;
const ONLY_CALLS = /^\s*(?:SELECT|CALL)\b(?:(?!\bFROM\b)[^;])*;?\s*$/i;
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
  /** Of the real transaction, which may be the app's. */
  private readonly root = new LocalState();
  private knowsAppsRows = false;
  /** The reading that plain statements go by, and the first statement for as long as that reading may be out of date. */
  private known: Catalog | undefined = undefined;
  private unchecked: string | undefined = undefined;

  constructor(
    private readonly connection: {
      client: SqlClient;
      raw: unknown;
      source: Source;
      holds: SessionHolds;
      isInsideApp: boolean;
      warnings: Warning[];
    },
  ) {}

  /** Whether it is sure without asking the database. */
  get isClean(): boolean {
    if (this.isKnownToLast) return false;
    if (this.unread.size + this.names.read.size + this.names.written.size === 0) return true;
    const recent = Catalog.recent(this.connection.source);
    if (!recent || recent.denied) return false;
    if (this.connection.source.dialect === 'postgres' && !recent.changesSessions) return true;
    const reach = recent.reach(this.readNames(), this.calls);
    return recent.schemasIn(reach).length === 0 && !reach.effects.some(({ lasts }) => lasts);
  }

  /** Not for SQLite. Has `send` run with the settings that the statement would see outside a script, and notes what it leaves. */
  send<T>(sending: Sending, send: (reach?: Reach) => Promise<T>): Promise<T> {
    const { source, holds } = this.connection;
    const { sql, parameters, local, open, isDry } = sending;
    const effects = sessionEffectsOf(sql, parameters, source.dialect!);
    this.unread.add(sql);
    if (this.unread.size > MAX_UNREAD || sql.length > MAX_UNREAD_LENGTH) this.readNames();
    const isPlain = !effects && !isDry && !local && open.length === 0 && !holds.hasSetting(sending.user);
    const proceed = (): Promise<T> =>
      isPlain && !this.mayHold(sql) && !this.leavesLocalState(sql) ? send() : this.sendWithCare(sending, effects, send);
    const checking = source.dialect === 'postgres' ? this.checkCatalog(sql, isPlain) : undefined;
    return checking ? checking.then(proceed) : proceed();
  }

  /** Does what the commit of the transaction that `local` stands for would. `open` is as in `Sending`. */
  async end(local: LocalState, open: LocalState[]): Promise<void> {
    const { client } = this.connection;
    const isVisible = ({ user }: LocalState): boolean => !user || user === local.user || user === local.partOf;
    const theirs = await swapSettings(client, local.pending.size > 0 ? settingsWithout(open, isVisible) : new Map());
    await this.fire(local, open);
    await writeSettings(client, theirs);
    await local.end(client);
  }

  /** For after the transaction. Never rejects. */
  async outlastsTransaction(client = this.connection.client): Promise<boolean> {
    if (this.isKnownToLast || this.isClean) return this.isKnownToLast;
    try {
      this.catalog = undefined;
      const { effects, denied } = await this.reach(this.readNames(), this.calls, client);
      return denied !== undefined || effects.some(({ lasts }) => lasts);
    } catch {
      return true;
    }
  }

  /** The first plain statement goes by the last reading, however old, so that a small transaction waits for nothing. */
  private checkCatalog(sql: string, isPlain: boolean): Promise<void> | undefined {
    const { source, raw } = this.connection;
    const { known, unchecked } = this;
    if ((known && unchecked === undefined) || RUNS_NO_CODE.test(sql)) return undefined;
    const recent = Catalog.recent(source);
    if (!known) {
      this.known = recent ?? (isPlain && !Catalog.isDoubted(source) ? Catalog.lastRead(source) : undefined);
      if (this.known && !recent) this.unchecked = sql;
      if (this.known || !isPlain) return undefined;
    }
    return Promise.resolve(recent ?? this.readCatalog(driverClient(raw))).then((catalog) => {
      if (unchecked !== undefined && catalog !== known) {
        const [was, is] = [known!, catalog].map((each) => each.reach(this.namesOf(unchecked), []));
        const missed = is!.effects
          .filter(isLocal)
          .find(({ origin }) => !was!.effects.some((each) => isLocal(each) && each.origin === origin));
        if (missed) throw newCode(missed.origin!);
        keepPending(this.root, is!.deferrable);
      }
      this.known = catalog;
      this.unchecked = undefined;
    });
  }

  /** Whether stored code would. If not, the statement's constraints are noted as the script's own. */
  private leavesLocalState(sql: string): boolean {
    const catalog = this.catalog ?? this.known;
    if (!catalog?.changesTransactions) return false;
    const { effects, deferrable } = catalog.reach(this.namesOf(sql), []);
    if (effects.some(isLocal)) return true;
    keepPending(this.root, deferrable);
    return false;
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
    const mayLeave = source.dialect === 'postgres' && (this.catalog ?? this.known)?.changesTransactions !== false;
    const mayReach = mayLeave || calls.length > 0 || sending.isDry || sending.local !== undefined || this.mayHold(sql);
    const reach = mayReach && !RUNS_NO_CODE.test(sql) ? await this.reach(this.namesOf(sql), calls) : undefined;
    const effects = [...(own ? [own] : []), ...(reach?.effects ?? [])];
    this.isKnownToLast ||= effects.some(({ lasts }) => lasts);
    const kinds = effects.flatMap((each) => each.holds ?? []);
    if (sending.canHold && kinds.length > 0)
      holds.add(user, kinds.includes('setting') ? undefined : statementKey(sql, parameters));
    if (own && DEFINES_CODE.test(sql)) {
      this.catalog = this.known = this.unchecked = undefined;
      Catalog.doubt(source);
    }
    if (source.dialect !== 'postgres') return send(reach);
    return this.sendAsOutside(sending, own ? [own] : [], reach, () => send(reach));
  }

  private async sendAsOutside<T>(
    { sql, local: around, open, user, partOf, isLone }: Sending,
    own: SessionEffects[],
    reach: Reach | undefined,
    send: () => Promise<T>,
  ): Promise<T> {
    const { client, holds, warnings } = this.connection;
    const isVisible = (local: LocalState): boolean => !local.user || local.user === user || local.user === partOf;
    const others = settingsWithout(open, isVisible);
    const [stored, reached] = [reach?.effects ?? [], reach?.deferrable ?? []];
    // Beside another's transaction, the statement would have had one of its own.
    const local = !around ? this.root : isVisible(around) ? around : new LocalState(user);
    // What a script says itself holds for its transaction, and so does a function that only sets. What other stored
    // code leaves is meant for one statement.
    const isSetter = ONLY_CALLS.test(sql) && !reach?.reads && !reach?.writes && !reach?.isOpaque;
    const leaves = !isSetter && stored.some(isLocal);
    const isBrief = isLone && !local.user && (leaves || (holds.hasSetting(user) && reached.length > 0));
    const ended = isBrief && own[0]?.calls[0] && stored.find(({ localSettings }) => localSettings.length > 0);
    if (ended && !warnings.some(({ code }) => code === 'SETTING_ENDED')) warnings.push(settingEnded(ended.origin!));
    const brief = isBrief ? new LocalState(user, true) : around && local !== around ? local : undefined;
    for (const [name, emptying] of [...own, ...stored].flatMap(({ temporaryTables }) => temporaryTables ?? [])) {
      this.temporary.set(name, emptying);
    }
    local.partOf ??= partOf;
    if (brief ?? local.user) (brief ?? local).holdsSession ||= holds.hasSetting(user);
    if (around && reach) await this.noteTemporaryRows(reach.written, local);
    await this.note(local, open, isBrief ? own : [...own, ...stored], isBrief ? [] : reached);
    if (isBrief) {
      for (const [, emptying] of stored.flatMap(({ temporaryTables }) => temporaryTables ?? []))
        if (emptying) brief!.onCommit.add(emptying);
      await this.note(brief!, open, stored, reached);
      for (const name of own.flatMap(({ localSettings }) => localSettings)) brief!.before.delete(name!);
    } else if (brief && !brief.isEmpty && open.some((each) => each.user === user)) throw insideAnother();
    // Once it is sent, nothing could undo it alone.
    if (brief) assertCanFire(brief, this.outside(brief, open));
    const theirs = await swapSettings(client, others);
    const result = await send();
    if (local !== brief) for (const name of local.before.keys()) theirs.delete(name);
    if (brief) {
      await this.fire(brief, open);
      await brief.end(client);
    }
    await writeSettings(client, theirs);
    return result;
  }

  /** Notes what a statement is about to leave for the end of `local`. */
  private async note(
    local: LocalState,
    open: LocalState[],
    effects: SessionEffects[],
    reached: Deferrable[],
  ): Promise<void> {
    const { client, isInsideApp } = this.connection;
    const modes = effects.flatMap((each) => each.modes ?? []);
    if (local === this.root) return keepPending(local, reached, modes);
    if (isInsideApp && modes.length > 0) throw modesOfApp();
    if (modes.length > 0) await this.readCatalog(client);
    if (isInsideApp && reached.length > 0 && !this.knowsAppsRows) {
      const tables = (await client.query(POSTGRES_WRITTEN_TABLES)) as { name: string }[];
      const written = new Map(tables.map(({ name }) => [name, EVENT.ANY]));
      keepPending(this.root, (await this.reach({ read: new Set(), written }, [])).deferrable);
      this.knowsAppsRows = true;
    }
    await local.remember(client, effects);
    await notePending(client, local, this.outside(local, open), reached, modes);
  }

  private async fire(local: LocalState, open: LocalState[]): Promise<void> {
    const { client } = this.connection;
    const all = local.modes.length > 0 ? (await this.readCatalog(client)).deferrable : [];
    await firePending(client, local, this.outside(local, open), all);
  }

  private outside(local: LocalState, open: LocalState[]): LocalState[] {
    return [...open.filter((each) => each !== local), this.root];
  }

  private async noteTemporaryRows(written: Names['written'], local: LocalState): Promise<void> {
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
  return { read: new Set(), written: new Map() };
}

function insideAnother(): TransactionError {
  return new TransactionError(
    "Inside a script's transaction or dry run, query runners share a connection. This statement leaves a setting or " +
      "temporary rows for its own transaction while another runner's is open inside it. Send it before or after that one.",
  );
}

function settingEnded(origin: string): Warning {
  const message =
    `A local setting of ${origin} ended with its statement, as it does outside a script. If later statements need it, ` +
    'put them and the call in one transaction().';
  return { code: 'SETTING_ENDED', message };
}

function newCode(origin: string): TransactionError {
  return new TransactionError(
    `The transaction's first statement set off ${origin}, which has changed since the module last read it, and may have ` +
      'left a local setting or a temporary table that cannot be put back. Run the script again.',
  );
}

function modesOfApp(): TransactionError {
  return new TransactionError(
    "SET CONSTRAINTS would outlast its own transaction here, because the run is inside the app's, whose modes cannot " +
      "be read or put back. Start the run outside the app's transaction.",
  );
}

function olderTable(name: string): TransactionError {
  return new TransactionError(
    `The temporary table "${name}" was made before the script's transaction or dry run, which cannot tell whether a ` +
      'commit empties it. Send its CREATE TEMP TABLE IF NOT EXISTS in the same run, before this write.',
  );
}
