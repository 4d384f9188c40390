import type { QueryRunner } from 'typeorm';
import type { Savepoint } from '../../savepoint.js';
import { copyData, isCollection, type EndListener } from '../../subscribers.js';

type Event = `${'Before' | 'After'}Transaction${'Start' | 'Commit' | 'Rollback'}`;

/** What subscribers put in `data` at a transaction's start, by the `data` around that transaction. */
const initialData = new WeakMap<object, object>();

/**
 * Has TypeORM's subscribers hear of a query runner's transactions as they would outside a script's, except that they
 * hear of a commit only once it is real. As it stands, it suits a runner whose `data` and state are the app's.
 */
export class RunnerEvents {
  private hasWritten = false;

  constructor(protected readonly runner: QueryRunner) {}

  broadcast(event: Event): Promise<void> {
    return this.runner.broadcaster.broadcast(event as 'AfterTransactionCommit');
  }

  /** For a write outside any transaction of the runner's own. */
  wrote(savepoint: Savepoint): void {
    if (this.hasWritten) return;
    this.hasWritten = true;
    savepoint.connection.listeners.push(this.listener(savepoint, undefined));
  }

  /** Gives the `data` of an outermost transaction of the runner's, if it has one of its own. */
  enter(): object | undefined {
    return undefined;
  }

  /** For when subscribers have heard of that transaction's start. */
  started(_around: object): void {}

  leave(): void {}

  listener({ connection }: Savepoint, _data: object | undefined): EndListener {
    return async (isCommitted) => {
      const { runner } = this;
      // The app's own commit tells the subscribers.
      if (isCommitted) return connection.isInsideApp ? undefined : this.broadcast('AfterTransactionCommit');
      // They would drop what they hold of the app's own writes too.
      const { data } = runner;
      runner.data = {};
      const notifying = this.broadcast('AfterTransactionRollback');
      runner.data = data;
      return notifying;
    };
  }
}

/** For a runner that was made inside the transaction. It shares `data` with those around it, until it begins its own. */
export class JoinedRunnerEvents extends RunnerEvents {
  private readonly shared: object;
  /** What was put in `data` through this runner. */
  private readonly assigned: Record<PropertyKey, unknown> = {};
  /** Stands in for the shared `data` once a transaction has begun there, whose rows must be published first. */
  private readonly later: object | undefined;
  private keysBefore: string[] = [];
  private isListening = false;
  private afterwards: object | undefined = undefined;

  constructor(
    runner: QueryRunner,
    shared: object,
    /** Does `work` with the runner usable and outside a transaction, as it is when TypeORM reports an end. */
    private readonly whileUsable: (work: () => Promise<void>) => Promise<void>,
  ) {
    super(runner);
    const set = (target: object, key: PropertyKey, value: unknown): boolean => {
      // A collection that a subscriber has begun holds rows of the transaction around.
      if (!this.isListening || !isCollection(value)) this.assigned[key] = value;
      return Reflect.set(target, key, value);
    };
    const initial = initialData.get(shared);
    const plain = Object.entries(shared).filter(([, value]) => !isCollection(value));
    this.later = initial && { ...Object.fromEntries(plain), ...copyData(initial) };
    runner.data = this.shared = new Proxy(this.later ?? shared, { set });
  }

  override wrote(savepoint: Savepoint): void {
    if (this.isListening) return;
    this.isListening = true;
    const { data } = this.runner;
    savepoint.connection.listeners.push(this.listener(savepoint, data === this.shared ? this.later : data));
  }

  override enter(): object {
    const { runner } = this;
    this.afterwards = runner.data === this.shared ? this.shared : { ...runner.data };
    if (runner.data === this.shared) runner.data = { ...this.assigned };
    this.keysBefore = Object.keys(runner.data);
    return runner.data;
  }

  override started(around: object): void {
    const added = Object.entries(this.runner.data).filter(([key]) => !this.keysBefore.includes(key));
    initialData.set(around, copyData(Object.fromEntries(added)));
  }

  override leave(): void {
    this.runner.data = this.afterwards!;
  }

  override listener(_level: Savepoint, own: object | undefined): EndListener {
    return (isCommitted) =>
      this.whileUsable(async () => {
        const { runner } = this;
        const { data } = runner;
        this.isListening = false;
        runner.data = own ?? {};
        try {
          await this.broadcast(isCommitted ? 'AfterTransactionCommit' : 'AfterTransactionRollback');
        } finally {
          runner.data = data;
        }
      });
  }
}
