import type { Logger } from '@nestjs/common';
import { WriteQueue } from '../../common/write-queue.js';
import { Mutex } from '../../common/mutex.js';
import { messageOf } from '../../common/errors.js';
import { keyOf } from '../../execution/script.js';
import type { Batch } from '../../store/records.js';
import type { Store } from '../../store/store.js';

type EditRecords = Required<Pick<Batch, 'audit' | 'revisions' | 'switches'>>;

/** What may wait for a store that is down. Past it, only each script's newest revision and switch are certain to. */
const MAX_WAITING = { audit: 10_000, revisions: 100, switches: 100 };

const noNotes = (): EditRecords => ({ audit: [], revisions: [], switches: [] });
const isEmpty = (notes: EditRecords): boolean => Object.values(notes).every((list) => list.length === 0);

/** Writes what edits leave in the store, in order, and holds it while the store is down. */
export class EditLogWriter {
  /** Whether notes wait for a store that is down. */
  isBehind = false;
  private waiting = noNotes();
  private failure: { error: unknown; at: number } | undefined;
  private readonly mutex = new Mutex();
  /** All that waits is one item, so that it keeps its order. */
  private readonly queue = new WriteQueue<this>({
    write: () => this.mutex.run(() => this.send({})),
    onFailure: (error) => this.report(error),
    sizeOf: () => 0,
  });

  constructor(
    private readonly store: Store,
    private readonly logger: Logger,
  ) {}

  /** For a change that must not happen unrecorded: after a rejection, the notes are forgotten. */
  write(notes: Partial<EditRecords>, askedAt = performance.now()): Promise<void> {
    return this.mutex.run(async () => {
      // Those that queue up behind a failure do not each wait for the store in their turn.
      if (this.failure && this.failure.at > askedAt) throw this.failure.error;
      await this.send(notes);
    });
  }

  /** For a change that has happened: the notes wait for the store if they have to. */
  enqueue(notes: Partial<EditRecords>): void {
    void this.mutex.run(() => (this.waiting = bounded(join(this.waiting, notes))));
    this.queue.add(this);
  }

  /** Resolves when all that was kept is written, or the store is known to be down. */
  async settled(): Promise<void> {
    if (!this.isBehind) await this.queue.tried(this);
  }

  close(): Promise<void> {
    return this.queue.close();
  }

  private async send(notes: Partial<EditRecords>): Promise<void> {
    const batch = join(this.waiting, notes);
    if (isEmpty(batch)) return;
    try {
      await this.store.write(batch);
    } catch (error) {
      this.failure = { error, at: performance.now() };
      throw error;
    }
    this.isBehind = false;
    this.waiting = noNotes();
  }

  private report(error: unknown): void {
    const what = this.queue.isClosed
      ? 'Closing with edits or switches that the store has not recorded'
      : 'An edit or a switch took effect, but is not stored yet';
    if (this.queue.isClosed || !this.isBehind) this.logger.error(`${what}: ${messageOf(error)}`);
    this.isBehind = true;
  }
}

function join(first: EditRecords, { audit = [], revisions = [], switches = [] }: Partial<EditRecords>): EditRecords {
  return {
    audit: first.audit.concat(audit),
    revisions: first.revisions.concat(revisions),
    switches: first.switches.concat(switches),
  };
}

function bounded({ audit, revisions, switches }: EditRecords): EditRecords {
  return {
    audit: audit.slice(-MAX_WAITING.audit),
    revisions: thinned(revisions, MAX_WAITING.revisions),
    switches: thinned(switches, MAX_WAITING.switches),
  };
}

/** The last `most` items, and before them those that are their script's newest. */
function thinned<T extends { script: string }>(items: T[], most: number): T[] {
  const newest = new Map(items.map((item) => [keyOf(item.script), item]));
  return items.filter((item, index) => index >= items.length - most || newest.get(keyOf(item.script)) === item);
}
