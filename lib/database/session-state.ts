import { TransactionError } from '../common/errors.js';
import { statementKey, type SessionHolds, type SessionUser } from './session-holds.js';
import type { Source, SqlClient } from './source.js';
import { sessionEffectsOf, type SessionEffects } from './sql/session.js';

/** The statements that end what PostgreSQL would end with a transaction, by what they end. They run last to first. */
export type LocalState = Map<string, [sql: string, parameters?: unknown[]]>;

type Routine = { name: string; body: string | null };

const FUNCTION_BODIES = {
  postgres: `SELECT lower(proname) AS name, prosrc AS body FROM pg_catalog.pg_proc p
    JOIN pg_catalog.pg_language l ON l.oid = p.prolang WHERE proname = ANY($1) AND lanname NOT IN ('internal', 'c')`,
  mysql: `SELECT LOWER(ROUTINE_NAME) AS name, ROUTINE_DEFINITION AS body FROM information_schema.ROUTINES
    WHERE ROUTINE_NAME IN (?)`,
};
const READ_SETTING = 'SELECT current_setting($1, true) AS value';
const RESTORE_SETTING = 'SELECT set_config($1, $2, true) WHERE current_setting($1, true) IS DISTINCT FROM $2';

/** What a transaction's statements have done to their connection. Its callers have the connection's lock. */
export class SessionState {
  private lasts = false;
  /** The functions that have been called, with what their own code does once it has been looked up. */
  private functions: Map<string, SessionEffects[] | undefined> | undefined = undefined;

  constructor(private readonly connection: { client: SqlClient; source: Source; holds: SessionHolds }) {}

  get isClean(): boolean {
    return !this.lasts && this.functions === undefined;
  }

  /** For a statement that is about to be sent. Undefined when there is nothing to wait for. */
  note(
    sql: string,
    parameters: unknown,
    local: (() => LocalState) | undefined,
    user?: SessionUser,
  ): Promise<void> | undefined {
    const { dialect } = this.connection.source;
    const effects = dialect === 'sqlite' ? undefined : sessionEffectsOf(sql, parameters, dialect!);
    if (!effects) return undefined;
    this.lasts ||= effects.lasts;
    for (const name of effects.calls)
      if (!(this.functions ??= new Map()).has(name)) this.functions.set(name, undefined);
    const isLocal = local !== undefined && dialect === 'postgres';
    if (!isLocal && !user) return undefined;
    return this.effectsOfCalls(effects.calls).then((called) => {
      const kinds = [effects, ...called].flatMap(({ holds }) => holds ?? []);
      if (user && kinds.length > 0)
        this.connection.holds.add(user, kinds.includes('setting') ? undefined : statementKey(sql, parameters));
      return isLocal ? this.remember([effects, ...called], local()) : undefined;
    });
  }

  /** Does what the end of a real transaction would have done. */
  async end(local: LocalState): Promise<void> {
    for (const [sql, parameters] of [...local.values()].reverse()) await this.connection.client.query(sql, parameters);
  }

  /** Never rejects. */
  async outlastsTransaction(): Promise<boolean> {
    if (this.lasts) return true;
    const all = await this.effectsOfCalls([...this.functions!.keys()]).catch(() => [{ lasts: true }]);
    return all.some(({ lasts }) => lasts);
  }

  private async remember(effects: SessionEffects[], local: LocalState): Promise<void> {
    for (const { localSettings, onCommit } of effects) {
      for (const sql of onCommit) local.set(sql, [sql]);
      for (const name of localSettings) {
        if (name === undefined) throw computedName();
        if (local.has(name)) continue;
        const [{ value }] = (await this.connection.client.query(READ_SETTING, [name])) as [{ value: string | null }];
        local.set(name, [RESTORE_SETTING, [name, value]]);
      }
    }
  }

  /** Of the functions, and of those that they call. */
  private async effectsOfCalls(names: string[], seen = new Set<string>()): Promise<SessionEffects[]> {
    const fresh = [...new Set(names)].filter((name) => !seen.has(name) && seen.add(name));
    if (fresh.length === 0) return [];
    const dialect = this.connection.source.dialect as keyof typeof FUNCTION_BODIES;
    const functions = this.functions!;
    const unknown = fresh.filter((name) => !functions.get(name));
    if (unknown.length > 0) {
      const rows = (await this.connection.client.query(FUNCTION_BODIES[dialect], [unknown])) as Routine[];
      for (const name of unknown) functions.set(name, []);
      // MySQL hides a routine's code from those who may only call it.
      for (const { name, body } of rows) {
        const effects = sessionEffectsOf(body ?? 'SET unknown', [], dialect);
        if (effects) functions.get(name)?.push(effects);
      }
    }
    const found = fresh.flatMap((name) => functions.get(name)!);
    const inner = found.flatMap(({ calls }) => calls);
    return [...found, ...(await this.effectsOfCalls(inner, seen))];
  }
}

function computedName(): TransactionError {
  return new TransactionError(
    "Inside a script's transaction or dry run, a local setting has to be put back when its own transaction ends, and " +
      'this statement computes the name of the setting. Give set_config the name as a string or a parameter.',
  );
}
