import { toKey } from './codecs.js';
import { change, insert } from './database/database.js';
import type { UseSession } from './session.js';

/** For each schedule, the time up to which its ticks are accounted for, and in a cluster how many did not run. */
export class TickTable {
  constructor(private readonly use: UseSession) {}

  /** Moves that time forward, and gives what it was. Of several processes, only one gets each earlier time. */
  advance(schedule: string, to: number): Promise<number | undefined> {
    const key = toKey(schedule);
    return this.use(async ({ database }) => {
      for (;;) {
        const [row] = await database.read('SELECT seen_until FROM {ticks} WHERE name = ?', [key]);
        if (!row) {
          await insert(database, 'ticks', { name: key, seen_until: to });
          return undefined;
        }
        const from = Number(row.seen_until);
        const sql = 'UPDATE {ticks} SET seen_until = ? WHERE name = ? AND seen_until = ?';
        if (from >= to || (await change(database, sql, to, key, from))) return from;
      }
    });
  }

  /** For ticks that `advance` has shown to this process alone. */
  async addMissed(schedule: string, count: number): Promise<void> {
    const sql = 'UPDATE {ticks} SET skipped = skipped + ? WHERE name = ?';
    await this.use(({ database }) => change(database, sql, count, toKey(schedule)));
  }

  /** Counts the tick once, however many processes have skipped it. */
  async addSkipped(schedule: string, dueAt: number): Promise<void> {
    const key = toKey(schedule);
    const sql = 'UPDATE {ticks} SET skipped = skipped + 1, skipped_until = ? WHERE name = ? AND skipped_until < ?';
    await this.use(async ({ database }) => {
      await insert(database, 'ticks', { name: key, seen_until: dueAt });
      await change(database, sql, dueAt, key, dueAt);
    });
  }

  /** Gives the way to look up how many ticks of a schedule were skipped or missed. */
  async skipped(): Promise<(schedule: string) => number> {
    const rows = await this.use(({ database }) => database.read('SELECT name, skipped FROM {ticks} WHERE skipped > 0'));
    const counts = new Map(rows.map(({ name, skipped }) => [name, Number(skipped)]));
    return (schedule) => counts.get(toKey(schedule)) ?? 0;
  }

  async forget(schedule: string): Promise<void> {
    await this.use(({ database }) => change(database, 'DELETE FROM {ticks} WHERE name = ?', toKey(schedule)));
  }
}
