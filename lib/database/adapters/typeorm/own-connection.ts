import { Logger } from '@nestjs/common';
import type { QueryRunner } from 'typeorm';
import { override } from '../../../common/override.js';
import { messageOf } from '../../../common/errors.js';
import { closeConnection, ROLLBACK_TIMEOUT_MS } from '../../connection.js';
import { RunnerConnection } from './runner-connection.js';
import { rolledBack } from '../../errors.js';
import { connectInTime } from './pool-wait.js';
import { sendQuietly } from './quiet-sqlite.js';
import { NO_SCOPE, type Scope } from '../../scope.js';
import { driverClient } from '../../source.js';
import type { TypeOrmSource } from './source.js';
import { within } from '../../../common/within.js';

const COMMIT_TIMEOUT_MS = 60_000;
const SQLITE_ALREADY_BEGUN = /within a transaction/;

/** A transaction on a connection from the pool, or on SQLite's only one. */
export class OwnConnection extends RunnerConnection {
  constructor(
    source: TypeOrmSource,
    scope: Scope,
    private readonly isHoldingAnother: boolean,
  ) {
    super(source, scope);
  }

  override get hasEnded(): boolean {
    return this.phase === 'released' || (this.phase === 'begun' && !this.client.isTransactionActive);
  }

  commit(): Promise<void> | undefined {
    if (this.phase === 'begun' && !sendQuietly(this.source, this.client, 'COMMIT')) return this.commitThroughRunner();
    this.hasCommitted = true;
    if (this.phase === 'begun') this.release();
    return undefined;
  }

  async rollback(): Promise<void> {
    this.fault = rolledBack();
    if (this.phase === 'new' || this.phase === 'waiting' || this.phase === 'released') return;
    const undoing = this.undo();
    if (this.source.gate) await undoing;
    else if (await within(ROLLBACK_TIMEOUT_MS, undoing, () => false)) return this.releaseIfClean();
    else {
      void closeConnection(this.raw);
      this.lock.wakeAll();
    }
    this.release();
  }

  protected open(): Promise<void> | undefined {
    const { gate, storage } = this.source;
    this.phase = 'waiting';
    // The pool's sockets and timers would keep the scope for as long as they live.
    const waiting = gate ? gate.take(this) : storage.run(undefined, () => this.connect());
    return waiting ? waiting.then(() => this.begin()) : this.begin();
  }

  private async connect(): Promise<void> {
    this.client = this.source.ownRunner();
    if (this.isHoldingAnother) connectInTime(this.client, this.source.name);
    this.raw = await this.client.connect();
  }

  private begin(): Promise<void> | undefined {
    this.phase = 'connected';
    if (this.source.gate) {
      this.client = this.source.ownRunner();
      this.raw = this.source.gate.database;
    }
    if (this.fault) {
      this.release();
      throw this.fault;
    }
    this.client.data = this.scope.transaction!.data;
    const begun = (): undefined => {
      this.phase = 'begun';
      if (this.fault) throw this.fault;
    };
    if (sendQuietly(this.source, this.client, 'BEGIN')) return begun();
    return this.send((runner) => runner.startTransaction()).then(begun);
  }

  private async commitThroughRunner(): Promise<void> {
    try {
      const committing = this.sendIn(NO_SCOPE, (runner) => runner.commitTransaction());
      await (this.source.gate ? committing : within(COMMIT_TIMEOUT_MS, committing, unanswered));
    } catch (error) {
      if (!this.hasEnded) throw error;
      new Logger('FluidScript').error(`A subscriber failed after a script's commit: ${messageOf(error)}`);
    }
    this.hasCommitted = true;
    return this.releaseIfClean();
  }

  private async undo(): Promise<boolean> {
    await this.interrupt();
    try {
      // TypeORM's count misses a start that failed after its BEGIN and, in some releases, a COMMIT that failed.
      if ((this.client as { transactionDepth?: number }).transactionDepth === 0) {
        const isSomeoneElses = this.phase !== 'begun' && SQLITE_ALREADY_BEGUN.test(messageOf(this.lastFailure));
        return isSomeoneElses || (await this.sendRollback());
      }
      if (this.scope.changes?.showsNothing === false && this.source.dialect === 'postgres')
        await this.checkDeferredConstraints();
      await this.sendIn(this.scopeAfterEnd, (runner) => this.rollBackThrough(runner));
      return true;
    } catch {
      // It may be a subscriber that failed, before the statement was sent.
      return this.hasEnded || (await this.sendRollback());
    } finally {
      this.lock.pass();
    }
  }

  private async checkDeferredConstraints(): Promise<void> {
    await this.send((runner) => runner.query('SET CONSTRAINTS ALL IMMEDIATE')).catch((error: unknown) =>
      this.noteFailedCommit(error),
    );
  }

  private async rollBackThrough(runner: QueryRunner): Promise<void> {
    if (this.source.dialect !== 'mysql') return runner.rollbackTransaction();
    // TypeORM drops the server's answer, and its subscribers may send more before it returns.
    const query = runner.query.bind(runner);
    const restore = override(runner, 'query', (async (...args: Parameters<typeof query>) => {
      const answer: unknown = await query(...args);
      if (args[0] === 'ROLLBACK') await this.checkUndone(answer);
      return answer;
    }) as typeof query);
    await runner.rollbackTransaction().finally(restore);
  }

  private sendRollback(): Promise<boolean> {
    return this.sendIn(this.scopeAfterEnd, (runner) =>
      runner.query('ROLLBACK').then((answer) => this.checkUndone(answer)),
    ).then(
      () => true,
      () => false,
    );
  }

  /**
   * A reset would also wipe what the app sets up on each new connection, so one with session state is closed instead.
   * The caller waits only if the state is known, since it may count on a lock being free.
   */
  private releaseIfClean(): Promise<void> | undefined {
    const { session, source } = this;
    // A proxy may pass a cancellation on late, when the connection serves someone else.
    session.isKnownToLast ||= this.wasCancelled;
    if (session.isClean) return void this.release();
    this.phase = 'released';
    const releasing = source.storage.run(undefined, async () => {
      const checking = session.outlastsTransaction(driverClient(this.raw));
      if (await within(ROLLBACK_TIMEOUT_MS, checking, () => true)) {
        await within(ROLLBACK_TIMEOUT_MS, closeConnection(this.raw), () => {});
      }
      this.release();
    });
    return session.isKnownToLast ? releasing : undefined;
  }

  private release(): void {
    const { source, client: runner } = this;
    this.phase = 'released';
    if (!source.gate) return void runner.release().catch(() => {});
    // This only clears its cache of tables.
    void runner.release();
    if (!runner.isTransactionActive) source.spareRunner = runner;
    source.gate.leave(this);
  }
}

function unanswered(): never {
  throw new Error(`no answer in ${COMMIT_TIMEOUT_MS} ms`);
}
