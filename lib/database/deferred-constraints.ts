import { TransactionError } from '../common/errors.js';
import { POSTGRES_NAMEABLE, type Deferrable } from './catalog-queries.js';
import type { LocalState } from './local-state.js';
import type { SqlClient } from './source.js';
import type { ModeChange } from './sql/session.js';

// PostgreSQL fires a deferred constraint for all the rows that wait on the connection, or for none. In these functions,
// `outer` has the transactions around `local`, innermost first.

/** For a script's own statement, whose rows wait for the script's commit. */
export function keepPending(local: LocalState, reached: Deferrable[], changes: ModeChange[] = []): void {
  local.modes.push(...changes);
  for (const each of [...reached, ...(changes.length > 0 ? local.pending.values() : [])]) {
    if ((modeIn([local], each) ?? each.mode) === 'IMMEDIATE') local.pending.delete(each.id);
    else local.pending.set(each.id, each);
  }
}

/** Before a statement: finds out which of its constraints can be fired when `local` ends. */
export async function notePending(
  client: SqlClient,
  local: LocalState,
  outer: LocalState[],
  reached: Deferrable[],
  changes: ModeChange[],
): Promise<void> {
  // Rows that pass a plain check lose nothing by an early one.
  const mustWait = async (each: Deferrable): Promise<boolean> => each.isTrigger || !(await passes(client, each));
  const asked = (each: Deferrable): boolean => modeIn([{ modes: changes }], each) === 'IMMEDIATE';
  for (const each of outer.flatMap(({ pending }) => [...pending.values()]).filter(asked)) {
    if (await mustWait(each)) throw firesForOthers(each);
  }
  local.modes.push(...changes);
  if (!local.user) for (const each of local.pending.values()) if (asked(each)) local.pending.delete(each.id);
  for (const each of reached) {
    const mode = modeIn(outer, each) ?? each.mode;
    if (local.pending.has(each.id) || (mode === 'IMMEDIATE' && local.modes.length === 0)) continue;
    const isShared =
      each.mode === null ||
      modeIn(outer, each) === 'DEFERRED' ||
      (local.isPart && !each.isTrigger) ||
      (outer.some(({ pending }) => pending.has(each.id)) && (await mustWait(each)));
    local.pending.set(each.id, { ...each, isShared });
  }
}

/** Does what a commit of `local` would. What cannot be fired is left to the script, if no setting is lost by that. */
export async function firePending(
  client: SqlClient,
  local: LocalState,
  outer: LocalState[],
  all: Deferrable[],
): Promise<void> {
  assertCanFire(local, outer);
  const due: Deferrable[] = [];
  for (const each of local.pending.values()) {
    if (!each.isShared && !(local.isPart && !local.hasOwnState)) due.push(each);
    else outer.find(({ user }) => !user)!.pending.set(each.id, { ...each, isShared: each.mode === null });
  }
  const list = await listOf(client, due);
  if (list) await client.query(`SET CONSTRAINTS ${list} IMMEDIATE; SET CONSTRAINTS ${list} DEFERRED`);
  if (local.modes.length === 0) return;
  // No statement puts the declared modes back.
  const immediate = await listOf(
    client,
    all.filter((each) => (modeIn(outer, each) ?? each.mode) === 'IMMEDIATE'),
  );
  await client.query(`SET CONSTRAINTS ALL DEFERRED${immediate ? `; SET CONSTRAINTS ${immediate} IMMEDIATE` : ''}`);
}

export function assertCanFire(local: LocalState, outer: LocalState[]): void {
  for (const each of local.pending.values()) {
    if (!each.isShared || !each.isTrigger) continue;
    if (local.hasOwnState || outer.some(({ user, pending }) => user && pending.has(each.id)))
      throw firesForOthers(each);
  }
}

function modeIn(states: { modes: ModeChange[] }[], { name }: Deferrable): ModeChange['mode'] | undefined {
  return states.flatMap(({ modes }) => modes.toReversed()).find(({ names }) => names?.includes(name) ?? true)?.mode;
}

async function listOf(client: SqlClient, constraints: Deferrable[]): Promise<string | null> {
  if (constraints.length === 0) return null;
  return ((await client.query(POSTGRES_NAMEABLE, [constraints.map(({ id }) => id)])) as [{ list: string | null }])[0]
    .list;
}

async function passes(client: SqlClient, constraint: Deferrable): Promise<boolean> {
  const list = await listOf(client, [constraint]);
  if (!list) return true;
  const hasPassed = await client.query(`SAVEPOINT fluid_check; SET CONSTRAINTS ${list} IMMEDIATE`).then(
    () => true,
    () => false,
  );
  await client.query('ROLLBACK TO SAVEPOINT fluid_check; RELEASE SAVEPOINT fluid_check');
  return hasPassed;
}

function firesForOthers({ id, mode }: Deferrable): TransactionError {
  const why = mode
    ? "a transaction around it, which may be the script's or the app's, has deferred it or may have rows waiting for it. " +
      'Make those writes afterwards, or in a transaction() of their own.'
    : 'another constraint in its schema has the same name and another mode. Rename one of them.';
  return new TransactionError(
    `Inside a script's transaction or dry run, the deferred constraint ${id} cannot be fired for this transaction alone: ${why}`,
  );
}
