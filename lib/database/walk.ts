export interface Batch {
  items: unknown[];
  /** Plain JSON that leads to the batch after this one. */
  cursor: unknown;
}

/** A way through a source. An undefined cursor is its beginning. */
export interface Walk {
  /** A hash by which a resumed run knows the source again. */
  readonly source: string;
  /** How many items follow the cursor. */
  count(cursor: unknown): Promise<number>;
  next(cursor: unknown, size: number): Promise<Batch>;
}
