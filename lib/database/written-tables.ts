import type { Dialect } from './sql/dialect.js';
import { splitStatements } from './sql/statements.js';
import { writesOf } from './sql/writes.js';

const MAX_UNREAD = 100;
const MAX_UNREAD_LENGTH = 10_000;

/** The tables that some statements wrote. Most transactions commit and never ask, so the SQL is read late. */
export class WrittenTables {
  private unread: Map<string, Dialect> | undefined = undefined;
  private known: Set<string | null> | undefined = undefined;

  add(sql: string, dialect: Dialect): void {
    (this.unread ??= new Map()).set(sql, dialect);
    if (this.unread.size > MAX_UNREAD || sql.length > MAX_UNREAD_LENGTH) this.read();
  }

  addUnknown(): void {
    (this.known ??= new Set()).add(null);
  }

  /** Holds null for a write whose table is not known. */
  read(): ReadonlySet<string | null> {
    const known = (this.known ??= new Set());
    for (const [sql, dialect] of this.unread ?? []) {
      for (const { table } of splitStatements(sql, dialect).flatMap(writesOf)) known.add(table);
    }
    this.unread = undefined;
    return known;
  }
}
