import { setTimeout as sleep } from 'node:timers/promises';
import { fromJson, toJson } from './codecs.js';
import { change, insert } from './database/database.js';
import type { StoreSession } from './session.js';

// The mark of a script that runs once: claimed by the process that is at it, and finished when it has succeeded.

const POLL_MS = 200;
const IS_UNFINISHED = 'script_key = ? AND finished_at IS NULL';
const CHANGE_OWNER = `UPDATE {once} SET owner = ? WHERE owner = ? AND ${IS_UNFINISHED}`;

/** Gives the revision that has succeeded, or else undefined as soon as this process holds the claim. */
export async function claimMark({ database, heartbeat }: StoreSession, key: string): Promise<string | undefined> {
  for (;;) {
    const [mark] = await database.read('SELECT * FROM {once} WHERE script_key = ?', [key]);
    if (!mark) {
      await insert(database, 'once', { script_key: key, owner: '' });
      continue;
    }
    if (mark.finished_at !== null) return fromJson<string>(mark.revision);
    const isFree = !(await heartbeat.aliveIds()).has(mark.owner);
    if (isFree && (await change(database, CHANGE_OWNER, heartbeat.id, String(mark.owner), key))) return undefined;
    await sleep(POLL_MS);
  }
}

export function finishMark({ database }: StoreSession, key: string, revision: string): Promise<boolean> {
  const sql = `UPDATE {once} SET revision = ?, finished_at = ? WHERE ${IS_UNFINISHED}`;
  return change(database, sql, toJson(revision), Date.now(), key);
}

export function releaseMark({ database, heartbeat }: StoreSession, key: string): Promise<boolean> {
  return change(database, CHANGE_OWNER, '', heartbeat.id, key);
}
