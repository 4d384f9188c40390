import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import type { IsoTime } from '../common/json-types.js';
import { fromJson, toIso, toJson } from './codecs.js';
import { change, type Database } from './database/database.js';
import { isRunning, identityOfThisProcess } from './process-identity.js';

export const BEAT_MS = 5000;
/** A process on another machine that has been silent for this long counts as dead. */
const SILENCE_MS = 30_000;
/** After an outage of the database everyone has been silent, so the others get this long to send a heartbeat. */
const GRACE_MS = 3 * BEAT_MS;

export interface Replica {
  name: string;
  startedAt: IsoTime;
  seenAt: IsoTime;
}

/** This process's heartbeat in the store, and its judgement of which others are alive. */
export class Heartbeat {
  readonly id: string = randomUUID();
  readonly name: string = `${hostname()}/${process.pid}/${this.id.slice(0, 4)}`;
  private readonly identity = { ...identityOfThisProcess(), name: this.name, startedAt: new Date().toISOString() };
  private lastBeat = -Infinity;
  private steadySince = Infinity;

  constructor(private readonly database: Database) {}

  async beat(): Promise<void> {
    const { now, orUpdate } = this.database.dialect;
    const sql = `INSERT INTO {processes} (id, place, seen_at) VALUES (?, ?, ${now}) ${orUpdate('id', 'seen_at')}`;
    await change(this.database, sql, this.id, toJson(this.identity));
    const time = performance.now();
    if (time - this.lastBeat > GRACE_MS) this.steadySince = time;
    this.lastBeat = time;
  }

  /** Gives the ids of the processes that may be alive, and forgets the rest. Read what they own before asking. */
  async aliveIds(): Promise<Set<unknown>> {
    const { now } = this.database.dialect;
    const rows = await this.database.read(`SELECT id, place, ${now} - seen_at AS silence FROM {processes}`);
    const isSteady = this.lastBeat - this.steadySince >= GRACE_MS && performance.now() - this.lastBeat < GRACE_MS;
    const alive = new Set<unknown>([this.id]);
    for (const { id, place, silence } of rows) {
      if (id === this.id) continue;
      if (isRunning(fromJson(place), this.identity) ?? !(isSteady && Number(silence) > SILENCE_MS)) alive.add(id);
      else await this.forget(String(id));
    }
    return alive;
  }

  async replicas(): Promise<Replica[]> {
    const alive = await this.aliveIds();
    const rows = await this.database.read('SELECT id, place, seen_at FROM {processes}');
    return rows
      .filter(({ id }) => alive.has(id))
      .map((row) => {
        const { name = String(row.id), startedAt = toIso(row.seen_at) } = fromJson<Partial<Replica>>(row.place);
        return { name, startedAt, seenAt: toIso(row.seen_at) };
      })
      .sort((a, b) => a.startedAt.localeCompare(b.startedAt));
  }

  async forget(id: string): Promise<void> {
    await change(this.database, 'DELETE FROM {processes} WHERE id = ?', id);
  }
}
