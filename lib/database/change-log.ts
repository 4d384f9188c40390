import type { Integer } from '../common/json-types.js';
import { counted } from '../common/counted.js';
import { coverageInWords, DRY_RUN_LIMITS, rowsInWords } from '../common/dry-run-words.js';
import { verbOf, type Statement } from './sql/statements.js';
import { maskedText, writesOf } from './sql/writes.js';

/** A write that a dry run made and undid. Equal statements share one entry. */
export interface Change {
  /** The data source's name. */
  dataSource: string;
  /** `INSERT`, `UPDATE`, `DELETE`, or the first word of another statement. */
  operation: string;
  table: string | null;
  /** The SQL, with no values in it. */
  statement: string;
  /** Null when the number is unknown, which is not 0. */
  rowCount: Integer | null;
}

const MAX_STATEMENT_LENGTH = 1000;
const MAX_STATEMENTS = 200;
const MAX_ENTRIES = 400;
const OTHER_STATEMENTS = '(other statements)';

/** The writes of one dry run. Past a limit they are summed by table, and then all together. */
export class ChangeLog {
  readonly changes: Change[] = [];
  private readonly byKey = new Map<string, Change>();

  constructor(private readonly outer: ChangeLog | undefined) {}

  /** Whether a reader would take it that nothing was written. */
  get showsNothing(): boolean {
    return this.changes.every(({ rowCount }) => rowCount === 0);
  }

  /** For a statement that may have written through code in the database. */
  recordUnseen(dataSource: string, statement: Statement): void {
    const text = maskedText(statement, MAX_STATEMENT_LENGTH);
    this.add({ dataSource, operation: verbOf(statement), table: null, statement: text, rowCount: null });
  }

  record(dataSource: string, statement: Statement, rowCount: number | null): void {
    for (const { operation, table, isCounted } of writesOf(statement)) {
      const text = maskedText(statement, MAX_STATEMENT_LENGTH);
      this.add({ dataSource, operation, table, statement: text, rowCount: isCounted ? rowCount : null });
    }
  }

  summary(coverage: readonly string[]): string {
    const { changes } = this;
    const limits = coverage.length === 0 ? '' : ` ${DRY_RUN_LIMITS.replaceAll('\n', ' ')}`;
    if (changes.length === 0) {
      const found = coverage.length === 0 ? 'nothing was rolled back' : 'no database writes seen';
      return `Dry run: ${found}. ${coverageInWords(coverage)}${limits}`;
    }
    const named = changes.filter(({ table }) => table !== null);
    const tables = new Set(named.map(({ dataSource, table }) => `${dataSource} ${table}`)).size;
    const where =
      tables === 0 ? '' : ` in ${named.length < changes.length ? 'at least ' : ''}${counted(tables, 'table')}`;
    return `Dry run: rolled back ${rowsInWords(changes)}${where}. ${coverageInWords(coverage)}${limits}`;
  }

  private add(change: Change): void {
    this.outer?.add(change);
    if (this.merge(change, MAX_STATEMENTS)) return;
    const summed = { ...change, statement: OTHER_STATEMENTS };
    if (!this.merge(summed, MAX_ENTRIES)) this.merge({ ...summed, operation: 'OTHER', table: null }, Infinity);
  }

  private merge(change: Change, room: number): boolean {
    const key = [change.dataSource, change.operation, change.table, change.statement].join('\0');
    const known = this.byKey.get(key);
    if (known) {
      // A part of the sum would pass for the whole.
      known.rowCount = known.rowCount === null || change.rowCount === null ? null : known.rowCount + change.rowCount;
      return true;
    }
    if (this.changes.length >= room) return false;
    const entry = { ...change };
    this.byKey.set(key, entry);
    this.changes.push(entry);
    return true;
  }
}
