import { toKey } from './codecs.js';
import { change, insert } from './database/database.js';
import type { UseSession } from './session.js';

const CHANGE_OWNER = 'UPDATE {locks} SET owner = ? WHERE name = ? AND owner = ?';

/** Names that one live process holds at a time. A lock ends with its process. */
export class LockTable {
  constructor(private readonly use: UseSession) {}

  /** The caller must not hold it already: a lock that bears this process's name is one whose release was lost. */
  tryLock(name: string): Promise<boolean> {
    const key = toKey(name);
    return this.use(async ({ database, heartbeat }) => {
      const takeFrom = (owner: string): Promise<boolean> => change(database, CHANGE_OWNER, heartbeat.id, key, owner);
      if (await takeFrom('')) return true;
      const [row] = await database.read('SELECT owner FROM {locks} WHERE name = ?', [key]);
      if (!row) await insert(database, 'locks', { name: key, owner: '' });
      const holder = String(row?.owner ?? '');
      if (holder === heartbeat.id) return true;
      return (holder === '' || !(await heartbeat.aliveIds()).has(holder)) && takeFrom(holder);
    });
  }

  async unlock(name: string): Promise<void> {
    await this.use(({ database, heartbeat }) => change(database, CHANGE_OWNER, '', toKey(name), heartbeat.id));
  }
}
