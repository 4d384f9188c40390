import { createHash } from 'node:crypto';
import { fromJson, toJson, toKey } from './codecs.js';
import { insert } from './database/database.js';
import type { UseSession } from './session.js';

/** In place of a hash: the store has never had the file, or it was deleted. */
export const NEVER_STORED = 'none';
export const DELETED = 'deleted';

export function hashOfFile(text: string | null): string {
  return text === null ? DELETED : createHash('sha256').update(text).digest('hex');
}

interface FileChange {
  path: string;
  /** Null deletes it. */
  text: string | null;
  /** The hash that the stored file must still have. */
  replaces: string;
}

/** The user library of a cluster, helpers included. */
export class FileTable {
  constructor(private readonly use: UseSession) {}

  /** Grows with every change. */
  version(): Promise<number> {
    return this.use(async ({ database }) =>
      Number((await database.read('SELECT SUM(changes) AS total FROM {files}'))[0]?.total),
    );
  }

  hashes(): Promise<Map<string, string>> {
    return this.use(async ({ database }) => {
      const rows = await database.read('SELECT path, hash FROM {files}');
      return new Map(rows.map(({ path, hash }) => [fromJson<string>(path), String(hash)]));
    });
  }

  text(path: string): Promise<string | null> {
    return this.use(async ({ database }) => {
      const [row] = await database.read('SELECT content FROM {files} WHERE path_key = ?', [toKey(path)]);
      return fromJson<string | null>(row?.content);
    });
  }

  /** All or nothing. False when someone else has changed one of the files first. */
  write(changes: FileChange[]): Promise<boolean> {
    return this.use(async ({ database }) => {
      for (const { path } of changes.filter(({ replaces }) => replaces === NEVER_STORED)) {
        await insert(database, 'files', { path_key: toKey(path), hash: NEVER_STORED, changes: 0, path: toJson(path) });
      }
      const sql = 'UPDATE {files} SET hash = ?, content = ?, changes = changes + 1 WHERE path_key = ? AND hash = ?';
      return database.commit(
        changes.map(({ path, text, replaces }) => ({
          sql,
          params: [hashOfFile(text), toJson(text), toKey(path), replaces],
          isGuard: true,
        })),
      );
    });
  }
}
