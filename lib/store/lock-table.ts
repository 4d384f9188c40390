import { toKey } from './codecs.js';
import type { StoreSession, UseSession } from './session.js';

/** Names that one live process holds at a time. A lock ends with its process. */
export class LockTable {
  constructor(private readonly use: UseSession) {}

  /** The caller must not hold it already: a lock that bears this process's name is one whose release was lost. */
  tryLock(name: string): Promise<boolean> {
    const key = toKey(name);
    return this.use(async (session) => {
      const { database, heartbeat } = session;
      if (await changeOwner(session, key, '', heartbeat.id)) return true;
      const [row] = await database.read('SELECT owner FROM {locks} WHERE name = ?', [key]);
      if (!row) {
        const sql = `INSERT INTO {locks} (name, owner) VALUES (?, '') ${database.dialect.orUpdate('name', 'name')}`;
        await database.commit([{ sql, params: [key] }]);
      }
      const holder = String(row?.owner ?? '');
      if (holder === heartbeat.id) return true;
      return (
        (holder === '' || !(await heartbeat.aliveIds()).has(holder)) && changeOwner(session, key, holder, heartbeat.id)
      );
    });
  }

  async unlock(name: string): Promise<void> {
    await this.use((session) => changeOwner(session, toKey(name), session.heartbeat.id, ''));
  }
}

function changeOwner({ database }: StoreSession, key: string, from: string, to: string): Promise<boolean> {
  const sql = 'UPDATE {locks} SET owner = ? WHERE name = ? AND owner = ?';
  return database.commit([{ sql, params: [to, key, from], isGuard: true }]);
}
