import { createHash } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { serialise } from '../../common/results/serialise.js';
import type { Batch, Walk } from '../../database/walk.js';

const BYTES_PER_ITEM = 1000;
const ITEMS_PER_TURN = 2000;

interface Cursor {
  index: number;
  /** Of the items before `index`. */
  digest: string;
}

/** A resumed run makes its array anew, so a position is good only while the same items stand before it. */
export class ArrayWalk implements Walk {
  readonly source: string;
  private readonly items: unknown[];
  private readonly hash = createHash('sha256');

  constructor(items: readonly unknown[]) {
    this.items = [...items];
    this.source = createHash('sha256').update(identityOf(items[0])).digest('base64');
  }

  async count(cursor: unknown): Promise<number> {
    const { index = 0, digest } = (cursor ?? {}) as Partial<Cursor>;
    for (let from = 0; from < index; from += ITEMS_PER_TURN) {
      this.absorb(this.items.slice(from, Math.min(index, from + ITEMS_PER_TURN)));
      await nextTurn();
    }
    if (index === 0 || digest === this.absorb([])) return this.items.length - index;
    throw new Error(
      `$RUN.each cannot go on after item ${index}: the array no longer begins with the same items, so some would be ` +
        'skipped. Walk a repository or a query instead, or build the array the same way each time.',
    );
  }

  async next(cursor: unknown, size: number): Promise<Batch> {
    const from = (cursor as Cursor | undefined)?.index ?? 0;
    const items = this.items.slice(from, from + size);
    return { items, cursor: { index: from + items.length, digest: this.absorb(items) } satisfies Cursor };
  }

  private absorb(items: unknown[]): string {
    for (const item of items) this.hash.update(identityOf(item));
    return this.hash.copy().digest('base64');
  }
}

/** An entity counts by its id, since the task may well have changed its other fields. */
function identityOf(item: unknown): string {
  const identity = (item as { id?: unknown } | null | undefined)?.id ?? item;
  return `${JSON.stringify(serialise(identity, BYTES_PER_ITEM).value)}\n`;
}
