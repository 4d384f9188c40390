import { change } from './database/database.js';
import type { RequestKey } from './records.js';
import type { UseSession } from './session.js';

export const KEY_LIFETIME_MS = 24 * 3_600_000;

/** Which run each `Idempotency-Key` has made. A key is written in one batch with its run, and only once. */
export class RequestKeyTable {
  constructor(private readonly use: UseSession) {}

  /** A key that is past its time is deleted, so that it can be written again. */
  find(id: string): Promise<(RequestKey & { runId: string }) | undefined> {
    return this.use(async ({ database }) => {
      const [row] = await database.read('SELECT * FROM {request_keys} WHERE id = ?', [id]);
      if (!row) return undefined;
      const cutoff = Date.now() - KEY_LIFETIME_MS;
      if (Number(row.created_at) >= cutoff) return { id, digest: String(row.digest), runId: String(row.run_id) };
      await change(database, 'DELETE FROM {request_keys} WHERE id = ? AND created_at < ?', id, cutoff);
      return undefined;
    });
  }
}
