import { setImmediate as nextTurn } from 'node:timers/promises';
import { sizeOfRows, toStatements, type BatchRows } from './batch-rows.js';
import { TIMEOUT_MS, type Database, type Statement } from './database/database.js';
import { isRefusal } from './database/faults.js';

interface Waiting {
  rows: BatchRows;
  guard: Statement | undefined;
  size: number;
  deadline: number;
  resolve(isWritten: boolean): void;
  reject(error: unknown): void;
}

const MAX_WAITING = 10_000;
const MAX_WAITING_SIZE = 128_000_000;
const MAX_SHARING = 200;
const MAX_SHARED_SIZE = 1_000_000;

/** Writes in the order of the calls. Those that arrive together, or during a commit, share the next one. */
export class Writer {
  private readonly queue: Waiting[] = [];
  private size = 0;
  private draining: Promise<void> | undefined;

  constructor(private readonly database: Database) {}

  /** With a `guard`, writes nothing and gives false unless that statement changes a row. */
  write(rows: BatchRows, guard?: Statement): Promise<boolean> {
    return new Promise((resolve, reject) => {
      if (this.queue.length >= MAX_WAITING || this.size >= MAX_WAITING_SIZE) throw backlog();
      const size = sizeOfRows(rows);
      this.size += size;
      this.queue.push({ rows, guard, size, deadline: performance.now() + TIMEOUT_MS, resolve, reject });
      this.draining ??= this.drain();
    });
  }

  async flush(): Promise<void> {
    await this.draining;
  }

  private async drain(): Promise<void> {
    do {
      await nextTurn();
      await this.commit(this.takeGroup());
    } while (this.queue.length > 0);
    this.draining = undefined;
  }

  /** A guarded write goes alone, because it may be called off. */
  private takeGroup(): Waiting[] {
    let count = 0;
    let size = 0;
    for (const waiting of this.queue) {
      if (count > 0 && (waiting.guard || count === MAX_SHARING || size + waiting.size > MAX_SHARED_SIZE)) break;
      count++;
      size += waiting.size;
      if (waiting.guard) break;
    }
    this.size -= size;
    return this.queue.splice(0, count);
  }

  private async commit(taken: Waiting[]): Promise<void> {
    const now = performance.now();
    for (const { deadline, reject } of taken) if (deadline < now) reject(backlog());
    const group = taken.filter(({ deadline }) => deadline >= now);
    try {
      const batches = group.map(({ rows }) => rows);
      const statements = toStatements(batches, this.database.dialect);
      if (group[0]?.guard) statements.unshift({ ...group[0].guard, isGuard: true });
      const isWritten = statements.length === 0 || (await this.database.commit(statements));
      for (const { resolve } of group) resolve(isWritten);
    } catch (error) {
      // One bad batch must not take the others with it.
      if (group.length > 1 && isRefusal(error)) for (const waiting of group) await this.commit([waiting]);
      else for (const { reject } of group) reject(error);
    }
  }
}

function backlog(): Error {
  return new Error('the database does not keep up with the writes that wait for it');
}
