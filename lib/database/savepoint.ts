import type { Connection } from './connection.js';
import { rolledBack } from './errors.js';
import { LocalState } from './local-state.js';
import { waitForLock } from './savepoint-wait.js';
import { notifyAll, rememberData } from './subscribers.js';
import { Mutex } from '../common/mutex.js';

/**
 * A connection's transaction, or a savepoint in it. A savepoint has its parent's lock for as long as it is open,
 * because rolling back to it would also erase whatever a sibling had written meanwhile.
 */
export class Savepoint {
  /** A savepoint is `lost` when it never opened, or one around it has ended first. */
  state: 'opening' | 'open' | 'closed' | 'lost';
  child: Savepoint | undefined = undefined;
  wasUndone = false;
  /** Whether nothing but successful plain reads has been sent in this savepoint. */
  isClean = true;
  /** The client whose own transaction it stands for. */
  user: object | undefined = undefined;
  hasWritesOfOthers = false;
  /** Set in a dry run, for a script's transaction that a real run would commit. */
  wouldCommit = false;
  readonly lock = new Mutex();
  /** Set when subscribers keep this savepoint's rows apart from those around it. */
  ownData: object | undefined = undefined;
  private local: LocalState | undefined = undefined;
  private restoreData: (() => void) | undefined = undefined;
  /** How many of the connection's listeners were there before it. */
  private firstListener = Infinity;
  /** How many settings its transaction had changed before it. */
  private earlierSettings = 0;

  constructor(
    readonly connection: Connection,
    private readonly sharedData: object,
    public parent?: Savepoint,
    /** A `runner` began what it takes for a transaction, and a `nested` one knows it for a savepoint. */
    readonly kind: 'script' | 'runner' | 'nested' = 'script',
  ) {
    this.state = parent ? 'opening' : 'open';
    if (parent) void this.lock.take();
  }

  /**
   * Takes the lock of the savepoint that `find` gives, and asks again if that one ends during the wait. A read may be let
   * past without the lock, and then gets undefined.
   */
  static enter(find: () => Savepoint): Promise<Savepoint>;
  static enter(find: () => Savepoint, isRead: boolean): Promise<Savepoint | undefined>;
  static async enter(find: () => Savepoint, isRead = false): Promise<Savepoint | undefined> {
    for (;;) {
      const savepoint = find();
      if (savepoint.isOver) throw savepoint.connection.fault ?? rolledBack();
      const waiting = savepoint.lock.take();
      if (!(await (waiting ? waitForLock(savepoint, waiting, isRead) : true))) return undefined;
      if (!savepoint.isOver) return savepoint;
    }
  }

  get isOver(): boolean {
    return this.state === 'closed' || this.state === 'lost';
  }

  get data(): object {
    return this.ownData ?? this.sharedData;
  }

  /** Where to note what must end with the transaction that this savepoint stands for. Undefined for a real one. */
  get localState(): LocalState | undefined {
    if (this.kind === 'nested') return this.parent!.localState;
    if (!this.parent || this.connection.source.dialect !== 'postgres') return undefined;
    return (this.local ??= new LocalState(this.user, this.kind === 'script' && !this.wouldCommit));
  }

  /** Those of all the savepoints that are open on the connection, innermost first. */
  get openLocalStates(): LocalState[] {
    const around = (each?: Savepoint): LocalState[] =>
      each ? [...(each.local ? [each.local] : []), ...around(each.parent)] : [];
    return this.child?.openLocalStates ?? around(this);
  }

  isInside(savepoint: Savepoint): boolean {
    return this.parent !== undefined && (this.parent === savepoint || this.parent.isInside(savepoint));
  }

  markDirty(writer?: object): void {
    this.isClean = false;
    if (writer && this.user && writer !== this.user) this.hasWritesOfOthers = true;
    this.parent?.markDirty(writer);
  }

  async open(findParent: () => Savepoint): Promise<void> {
    try {
      const parent = await Savepoint.enter(findParent);
      if (this.isOver || parent.isOver) {
        parent.lock.pass();
        throw rolledBack();
      }
      this.parent = parent;
      parent.child = this;
      await this.send('SAVEPOINT');
      if (this.isOver) throw rolledBack();
    } catch (error) {
      if (!this.isOver) {
        this.end('lost');
        this.leaveParent();
      }
      throw error;
    }
    const { listeners, source } = this.connection;
    this.firstListener = listeners.length;
    this.earlierSettings = this.localState?.before.size ?? 0;
    if (source.hasSubscribers && !this.ownData) this.restoreData = rememberData(this.sharedData);
    this.state = 'open';
    this.lock.pass();
  }

  /** Keeps the savepoint's work or, when the database will not, undoes it and rejects. */
  async keep(): Promise<void> {
    if (this.isOver) throw this.connection.fault ?? rolledBack();
    this.end('closed');
    try {
      const { connection, local } = this;
      if (local && (!local.isEmpty || local.pending.size > 0))
        await connection.use(() => connection.session.end(local, this.openLocalStates));
      await this.send('RELEASE SAVEPOINT');
    } catch (error) {
      if (this.wouldCommit) this.connection.noteFailedCommit(error);
      await this.rewind();
      throw error;
    }
    this.leaveParent();
  }

  /** Never rejects. */
  async undo(): Promise<void> {
    if (this.isOver) return;
    this.end('closed');
    if (this.parent?.child === this) await this.rewind();
  }

  end(state: 'closed' | 'lost'): void {
    this.state = state;
    this.child?.end('lost');
    this.lock.wakeAll();
  }

  private get depth(): number {
    return this.parent ? this.parent.depth + 1 : 0;
  }

  private async rewind(): Promise<void> {
    this.wasUndone = true;
    try {
      await this.send('ROLLBACK TO SAVEPOINT');
      await this.send('RELEASE SAVEPOINT');
    } catch (error) {
      // What could not be undone must not be committed.
      this.connection.fault ??= error as Error;
    }
    this.localState?.forgetAfter(this.earlierSettings);
    this.restoreData?.();
    const listeners = this.state === 'lost' ? [] : this.connection.listeners.splice(this.firstListener);
    this.leaveParent();
    if (listeners.length > 0) await notifyAll(listeners, false);
  }

  private async send(command: string): Promise<void> {
    if (this.state === 'lost') return;
    const { connection, kind } = this;
    await connection.use(async (client) => {
      const result = await client.query(`${command} fluid_${this.depth}`);
      // A service's own rollback would be just as incomplete outside a script.
      if (kind === 'script') await connection.checkUndone(result);
    });
  }

  private leaveParent(): void {
    if (this.parent?.child !== this) return;
    this.parent.child = undefined;
    this.parent.lock.pass();
  }
}
