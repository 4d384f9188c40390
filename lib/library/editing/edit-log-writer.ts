import type { Logger } from '@nestjs/common';
import { messageOf } from '../../common/errors.js';
import { keyOf } from '../../execution/script.js';
import type { Batch } from '../../store/records.js';
import type { Store } from '../../store/store.js';

type Notes = Required<Pick<Batch, 'audit' | 'revisions' | 'switches'>>;

const RETRY_MS = 2000;
/** What may wait for a store that is down. Past it, only each script's newest revision and switch are certain to. */
const MAX_WAITING = { audit: 10_000, revisions: 100, switches: 100 };

const noNotes = (): Notes => ({ audit: [], revisions: [], switches: [] });
const isEmpty = (notes: Notes): boolean => Object.values(notes).every((list) => list.length === 0);

/** Writes what edits leave in the store, in order, and holds it while the store is down. */
export class EditLogWriter {
  private waiting = noNotes();
  private queue: Promise<unknown> = Promise.resolve();
  /** Set while notes wait for a store that is down. */
  private retry: NodeJS.Timeout | undefined;
  private failure: { error: unknown; at: number } | undefined;
  private isClosed = false;

  constructor(
    private readonly store: Store,
    private readonly logger: Logger,
  ) {}

  /** For a change that must not happen unrecorded: after a rejection, the notes are forgotten. */
  write(notes: Partial<Notes>, askedAt = performance.now()): Promise<void> {
    return this.inTurn(async () => {
      // Those that queue up behind a failure do not each wait for the store in their turn.
      if (this.failure && this.failure.at > askedAt) throw this.failure.error;
      await this.send(notes);
    });
  }

  /** For a change that has happened: the notes wait for the store if they have to. */
  keep(notes: Partial<Notes>): void {
    void this.inTurn(async () => {
      this.waiting = bounded(join(this.waiting, notes));
      if (!this.retry) await this.flush();
    });
  }

  /** Whether notes wait for a store that is down. */
  get isBehind(): boolean {
    return this.retry !== undefined;
  }

  /** Resolves when all that was kept is written, or the store is known to be down. */
  async settled(): Promise<void> {
    if (!this.retry) await this.queue;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.retry);
    await this.inTurn(() => this.send({})).catch((error: unknown) => {
      this.logger.error(`Closing with edits or switches that the store has not recorded: ${messageOf(error)}`);
    });
  }

  private inTurn(step: () => Promise<void>): Promise<void> {
    const done = this.queue.then(step);
    this.queue = done.catch(() => {});
    return done;
  }

  private async send(notes: Partial<Notes>): Promise<void> {
    const batch = join(this.waiting, notes);
    if (isEmpty(batch)) return;
    try {
      await this.store.write(batch);
    } catch (error) {
      this.failure = { error, at: performance.now() };
      throw error;
    }
    clearTimeout(this.retry);
    this.retry = undefined;
    this.waiting = noNotes();
  }

  private async flush(): Promise<void> {
    await this.send({}).catch((error: unknown) => {
      if (this.isClosed) return;
      if (!this.retry) this.logger.error(`An edit or a switch took effect, but is not stored yet: ${messageOf(error)}`);
      this.retry = setTimeout(() => void this.inTurn(() => this.flush()), RETRY_MS).unref();
    });
  }
}

function join(first: Notes, { audit = [], revisions = [], switches = [] }: Partial<Notes>): Notes {
  return {
    audit: first.audit.concat(audit),
    revisions: first.revisions.concat(revisions),
    switches: first.switches.concat(switches),
  };
}

function bounded({ audit, revisions, switches }: Notes): Notes {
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
