import { TransactionError } from '../common/errors.js';
import type { Deferrable } from './catalog-queries.js';
import type { SqlClient } from './source.js';
import type { ModeChange, SessionEffects } from './sql/session.js';

type Settings = Map<string, string | null>;

const READ_SETTING = 'SELECT current_setting($1, true) AS value';
const WRITE_SETTING = 'SELECT set_config($1, $2, true) WHERE current_setting($1, true) IS DISTINCT FROM $2';

/** What PostgreSQL would end with a transaction, when a savepoint or a lone statement stands for that transaction. */
export class LocalState {
  /** Stands for no transaction. It is nobody's, so what a statement leaves ends with that statement. */
  static readonly NONE = new LocalState({});
  /** The values from before the transaction, of the settings that it may have changed. */
  readonly before: Settings = new Map();
  readonly onCommit = new Set<string>();
  readonly modes: ModeChange[] = [];
  /** The constraints that its statements may have set off. One that `isShared` cannot be fired for them alone. */
  readonly pending = new Map<string, Deferrable & { isShared?: boolean }>();
  /** Whether its user has changed a session setting. */
  holdsSession = false;
  /** The user whose settings it sees too. */
  partOf: object | undefined = undefined;

  constructor(
    /** Without one, it is a script's transaction, which all that runs inside it shares. */
    readonly user?: object,
    /** Set when its work is meant to commit with the script's transaction around it. */
    readonly isPart = false,
  ) {}

  get isEmpty(): boolean {
    return this.before.size + this.onCommit.size + this.modes.length === 0;
  }

  /** Whether a trigger that fired after its end could miss something. */
  get hasOwnState(): boolean {
    return !this.isEmpty || this.holdsSession;
  }

  async remember(client: SqlClient, effects: SessionEffects[]): Promise<void> {
    for (const { localSettings, onCommit, origin } of effects) {
      for (const sql of onCommit) this.onCommit.add(sql);
      for (const name of localSettings) {
        if (name === undefined) throw computedName(origin);
        if (!this.before.has(name)) this.before.set(name, await readSetting(client, name));
      }
    }
  }

  /** For when a rollback has undone all but the first `count` settings. */
  forgetAfter(count: number): void {
    for (const name of [...this.before.keys()].slice(count)) this.before.delete(name);
  }

  /** Does what the end of a real transaction would have done. */
  async end(client: SqlClient): Promise<void> {
    for (const sql of [...this.onCommit].reverse()) await client.query(sql);
    await writeSettings(client, this.before);
  }
}

/**
 * Outside a script, a transaction's settings stay on its own connection. Gives the values that someone must see in
 * place of those of others. `open` has the innermost transaction first.
 */
export function settingsWithout(open: LocalState[], isVisible: (local: LocalState) => boolean): Settings {
  const values: Settings = new Map();
  const settled = new Set<string>();
  for (const local of open) {
    for (const [name, value] of local.before) {
      if (isVisible(local)) settled.add(name);
      else if (!settled.has(name)) values.set(name, value);
    }
  }
  return values;
}

/** Gives the values that they had. */
export async function swapSettings(client: SqlClient, values: Settings): Promise<Settings> {
  const before: Settings = new Map();
  for (const name of values.keys()) before.set(name, await readSetting(client, name));
  await writeSettings(client, values);
  return before;
}

export async function writeSettings(client: SqlClient, values: Settings): Promise<void> {
  for (const setting of [...values].reverse()) await client.query(WRITE_SETTING, setting);
}

async function readSetting(client: SqlClient, name: string): Promise<string | null> {
  return ((await client.query(READ_SETTING, [name])) as [{ value: string | null }])[0].value;
}

function computedName(origin = 'this statement'): TransactionError {
  return new TransactionError(
    "Inside a script's transaction or dry run, a local setting has to be put back when its own transaction ends, and " +
      `${origin} computes the name of the setting. Give set_config the name as a string.`,
  );
}
