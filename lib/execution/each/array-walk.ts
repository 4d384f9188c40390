import { createHash, type Hash } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { serialise } from '../../common/results/serialise.js';
import type { Batch, SourceIdentity, Walk } from '../../database/walk.js';

const BYTES_PER_ITEM = 1000;
const ITEMS_PER_TURN = 2000;

interface Cursor {
  index: number;
  /** Of the items before `index`. */
  digest?: string;
}

/** A resumed run makes its array anew, so a position is good only while the same items stand before it. */
export class ArrayWalk implements Walk {
  readonly identity: SourceIdentity;
  readonly isInTransaction = false;
  private readonly items: unknown[];
  /** Of the first `hashed` items. */
  private readonly hash = createHash('sha256');
  private hashed = 0;

  constructor(items: readonly unknown[]) {
    this.items = [...items];
    this.identity = { kind: '[]', source: createHash('sha256').update(identityOf(items[0])).digest('base64') };
  }

  async open(stored: unknown): Promise<Cursor> {
    const cursor = (stored ?? { index: 0 }) as Cursor;
    if (cursor.index === 0 || cursor.digest === (await this.digest(cursor.index))) return cursor;
    throw new Error(
      `$RUN.each cannot go on after item ${cursor.index}: the array no longer begins with the same items, so some ` +
        'would be skipped. Walk a repository or a query instead, or build the array the same way each time.',
    );
  }

  async count(cursor: unknown): Promise<number> {
    return this.items.length - (cursor as Cursor).index;
  }

  async next(cursor: unknown, size: number): Promise<Batch> {
    const from = (cursor as Cursor).index;
    const items = this.items.slice(from, from + size);
    // Taken now, because the function may change its items.
    const identities = items.map(identityOf);
    const before = this.hash.copy();
    this.absorb(identities);
    return {
      items,
      isLast: this.hashed === this.items.length,
      cursorAfter: (count): Cursor => ({
        index: from + count,
        digest: digestOf(before.copy().update(identities.slice(0, count).join(''))),
      }),
      keyOf(index): Record<string, string> {
        const id = idOf(items[index]);
        return ['string', 'number', 'bigint'].includes(typeof id) ? { id: String(id) } : {};
      },
    };
  }

  async digest(end: number = this.items.length): Promise<string> {
    for (let from = this.hashed; from < end; from += ITEMS_PER_TURN) {
      this.absorb(this.items.slice(from, Math.min(end, from + ITEMS_PER_TURN)).map(identityOf));
      await nextTurn();
    }
    return digestOf(this.hash);
  }

  private absorb(identities: string[]): void {
    this.hash.update(identities.join(''));
    this.hashed += identities.length;
  }
}

function digestOf(hash: Hash): string {
  return hash.copy().digest('base64');
}

function idOf(item: unknown): unknown {
  return (item as { id?: unknown } | null | undefined)?.id;
}

/** An entity counts by its id, since the task may well have changed its other fields. */
function identityOf(item: unknown): string {
  return `${JSON.stringify(serialise(idOf(item) ?? item, BYTES_PER_ITEM).value)}\n`;
}
