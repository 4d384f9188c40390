import { toKey } from './codecs.js';
import { change, insert } from './database/database.js';
import type { UseSession } from './session.js';

/** For each schedule, the time up to which its ticks are accounted for. */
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

  async forget(schedule: string): Promise<void> {
    await this.use(({ database }) => change(database, 'DELETE FROM {ticks} WHERE name = ?', toKey(schedule)));
  }
}
