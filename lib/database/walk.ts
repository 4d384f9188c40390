export interface Batch {
  items: unknown[];
  /** True when no item follows. A batch may be empty and not be the last. */
  isLast: boolean;
  /** Plain JSON that leads past the first `count` of these items, for a count from 1 up, or past the whole batch. */
  cursorAfter(count: number): unknown;
  /** What tells an item from the others, by field, such as `{ id: '7' }`. */
  keyOf(index: number): Record<string, string>;
}

/** What a resumed run knows a source by. */
export interface SourceIdentity {
  /** What a cursor is good for, such as a table. */
  kind: string;
  /** A rough hash, without times. Stored checkpoints depend on how it is made. */
  source: string;
  /** An exact hash of a query, without its times and selected columns. It counts in place of `source`. */
  values?: string;
  /** The times in a query, in milliseconds. */
  times?: number[];
}

/** A way through a source. */
export interface Walk {
  readonly identity: SourceIdentity;
  /** Whether it reads in a transaction that the script or the app holds. */
  readonly isInTransaction: boolean;
  /** Checks a stored cursor, or makes the first one. It is called once, before `count` and `next`. */
  open(stored: unknown): Promise<unknown>;
  /** How many items follow the cursor. `outside` does work apart from the run's transaction. */
  count(cursor: unknown, outside: <T>(work: () => T) => T): Promise<number>;
  next(cursor: unknown, size: number): Promise<Batch>;
  /** Calls the function for an item, so that later batches can leave out the rows which it inserts. */
  visiting?<T>(work: () => T, isInRunTransaction: boolean): T;
  /**
   * Whether the function has inserted rows that could lie ahead: `known` ones are left out of later batches, and
   * `unknown` ones are not.
   */
  readonly inserted?: 'known' | 'unknown';
  /** Whether the function has set the key of a row, which may then lie ahead. */
  readonly hasSetKeys?: boolean;
  /** Known after `close`: whether the function has inserted into the source, ahead or not. */
  readonly hasInserted?: boolean;
  /** Called once no more items are visited. */
  close?(): void;
  /** A hash of all the items, where that costs no query. */
  digest?(): Promise<string>;
}
