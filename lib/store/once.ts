import { setTimeout as sleep } from 'node:timers/promises';
import { fromJson, scriptKey, toJson } from './codecs.js';
import type { Database, Value } from './database/database.js';
import type { Heartbeat } from './heartbeat.js';

const POLL_MS = 200;

/** The mark of a script that runs once: claimed by the process that is at it, and finished when it has succeeded. */
export class OnceMark {
  private readonly key: string;

  constructor(
    private readonly database: Database,
    private readonly heartbeat: Heartbeat,
    script: string,
  ) {
    this.key = scriptKey(script);
  }

  /** Gives the revision that has succeeded, or else undefined as soon as this process holds the claim. */
  async claim(): Promise<string | undefined> {
    const { database, heartbeat, key } = this;
    const ifMissing = database.dialect.orUpdate('script_key', 'script_key');
    await database.commit([
      { sql: `INSERT INTO {once} (script_key, owner) VALUES (?, '') ${ifMissing}`, params: [key] },
    ]);
    for (;;) {
      const [mark] = await database.read('SELECT * FROM {once} WHERE script_key = ?', [key]);
      if (!mark) return this.claim();
      if (mark.finished_at !== null) return fromJson<string>(mark.revision);
      const isFree = !(await heartbeat.aliveIds()).has(mark.owner);
      if (isFree && (await this.changeOwner(String(mark.owner), heartbeat.id))) return undefined;
      await sleep(POLL_MS);
    }
  }

  finish(revision: string): Promise<boolean> {
    return this.change('revision = ?, finished_at = ?', [toJson(revision), Date.now()]);
  }

  release(): Promise<boolean> {
    return this.changeOwner(this.heartbeat.id, '');
  }

  private changeOwner(from: string, to: string): Promise<boolean> {
    return this.change('owner = ?', [to, from], 'owner = ? AND');
  }

  private change(columns: string, params: Value[], condition = ''): Promise<boolean> {
    const sql = `UPDATE {once} SET ${columns} WHERE ${condition} script_key = ? AND finished_at IS NULL`;
    return this.database.commit([{ sql, params: [...params, this.key], isGuard: true }]);
  }
}
