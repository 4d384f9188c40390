import type { LogLevel } from '@nestjs/common';
import type { Header, TransactionAttribute } from '../script/header/header.js';
import { ChangeLog } from '../database/change-log.js';
import { LATE_WORK_FIX, type TransactionOwner } from '../database/errors.js';
import { liveScope, NO_SCOPE, type Scope } from '../database/scope.js';
import { Transaction } from '../database/transaction.js';
import type { Transactions } from '../database/transactions.js';
import { within } from '../common/within.js';
import { messageOf, TransactionError } from '../common/errors.js';
import type { HeldRejections } from './guard/held-rejections.js';
import { GRACE_MS } from './guard/stop-switch.js';
import { hasUserTransaction } from './script.js';
import type { RunWarning } from './run-output.js';
import { ScriptTransaction, type TransactionManager } from './script-transaction.js';
import type { Outcome } from './outcome.js';

type Work = () => Promise<unknown>;

/** What transactions need of a run. */
type TransactionalRun = TransactionManager['run'] & {
  readonly script: { readonly header: Header; readonly interceptors: readonly unknown[] };
  readonly guard: { check(): void };
  readonly trigger: string;
  readonly isStopped: boolean;
  readonly heldRejections: HeldRejections | undefined;
  readonly stopReason: { error: unknown } | undefined;
  log(level: LogLevel, text: string): void;
  warn(warning: RunWarning): void;
  reportRollback(tables: string[]): void;
  handleStrayError(error: unknown): void;
};

const JOINING: readonly TransactionAttribute[] = ['REQUIRED', 'MANDATORY', 'SUPPORTS'];

export function noTransaction(script: string): TransactionError {
  return new TransactionError(`Script "${script}" has no transaction to roll back. Add @Transactional, or begin one.`);
}

/** Begins, joins and ends the transactions of one run. A run that has nothing to do with any has none of this. */
export class RunTransaction implements TransactionOwner, TransactionManager {
  /** Set in a dry run. */
  readonly changes: ChangeLog | undefined;
  /** The container's transaction that the body runs in. */
  current: Transaction | undefined = undefined;
  user: ScriptTransaction | undefined = undefined;
  scope: Scope;
  private readonly attribute: TransactionAttribute;
  private readonly isSelfManaged: boolean;
  private readonly owned = new Set<Transaction>();
  /** The transaction that waits for this run to end. */
  private outerTransaction: Transaction | undefined = undefined;
  /** Marks the caller's transaction for rollback. Set while the body runs in it. */
  private markCallerForRollback: ((cause: unknown) => void) | undefined = undefined;
  private rollbackOnly: Transaction | undefined = undefined;
  private hasCommitted = false;
  /** The app's transaction, from the run option. */
  private readonly joined: Scope['joined'];

  constructor(
    readonly run: TransactionalRun,
    readonly transactions: Transactions,
    inherited: Scope | undefined,
    private readonly beginsDryRun: boolean,
    appTransaction: unknown,
  ) {
    const { header } = run.script;
    this.scope = inherited ?? NO_SCOPE;
    if (appTransaction) [this.scope, this.joined] = transactions.resolveOption(appTransaction, liveScope(this.scope));
    this.changes = beginsDryRun ? new ChangeLog(this.scope.changes) : this.scope.changes;
    this.isSelfManaged = hasUserTransaction(header);
    this.attribute = header.transaction ?? (this.isSelfManaged ? 'NOT_SUPPORTED' : 'SUPPORTS');
  }

  /** What `$RUN.setRollbackOnly` is about. */
  get transaction(): Transaction | undefined {
    return this.user?.transaction ?? this.current;
  }

  /** Wraps the interceptors and the body. */
  aroundRun(work: Work): Promise<unknown> {
    const scope = (this.scope = liveScope(this.scope));
    const { transaction } = scope;
    if (transaction && !transaction.isOver && (this.changes || JOINING.includes(this.attribute))) {
      if (!transaction.isAdmitting) return transaction.ended().then(() => this.run.isFinished || this.aroundRun(work));
      this.outerTransaction = transaction;
      transaction.inFlight.runs += 1;
    }
    const begun = this.transactions.current?.begun;
    if (begun) this.scope = { ...scope, begun };
    if (this.beginsDryRun) return this.runDry(work);
    if (this.joined) return this.runInsideApp(work);
    return this.run.script.interceptors.length === 0 ? work() : this.transactions.run(this.scope, work);
  }

  /** Wraps the body, as often as the interceptors ask for it. */
  aroundBody(body: Work): Promise<unknown> {
    try {
      this.run.guard.check();
      return this.applyAttribute(this.transactions.refine(liveScope(this.scope)), body);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** A new transaction: nested in that of `scope`, if it has one. */
  begin(scope: Scope, traits?: Scope): Transaction {
    const own = { ...scope, isHidden: false, ...traits };
    if (!scope.transaction && !own.joined) {
      own.isIndependent = !own.changes && (this.attribute === 'REQUIRES_NEW' || scope.suspended !== undefined);
      if (!own.isIndependent) own.joined = this.transactions.ambientTransactions(own.changes !== undefined);
    }
    const transaction = new Transaction(own, this, scope.transaction && scope);
    this.owned.add(transaction);
    return transaction;
  }

  /** Waits for the work in flight, and then commits if `keep` still says so and the run has not been stopped. */
  async end(transaction: Transaction, keep: () => boolean): Promise<void> {
    try {
      const draining = transaction.drain();
      if (draining) await draining;
      // A rejection that the script has left unhandled fails its run, and must do so before the commit.
      if (this.run.heldRejections?.isEmpty === false && keep()) await this.run.heldRejections.settle();
      if (keep() && !this.run.isStopped) return await transaction.commit();
      await transaction.rollback();
      if (keep()) throw this.run.stopReason!.error;
    } finally {
      this.owned.delete(transaction);
    }
  }

  setRollbackOnly(): void {
    const { transaction } = this;
    const { name } = this.run.script;
    if (!transaction || transaction.isOver) {
      if (this.changes) return;
      throw noTransaction(name);
    }
    transaction.rollbackReason ??= { reason: `script "${name}" called setRollbackOnly()` };
    this.rollbackOnly = transaction;
  }

  refusedLate(statement: string | undefined): void {
    const what = this.changes ? 'dry run' : 'transaction';
    const call = statement === undefined ? 'A database call' : `"${statement}"`;
    const message = `${call} came after the ${what} had been rolled back, and was refused. ${LATE_WORK_FIX}`;
    this.run.warn({ code: 'LATE_WRITE_REFUSED', message });
  }

  warn(warning: RunWarning): void {
    this.run.warn(warning);
  }

  rolledBack(tables: string[]): void {
    this.run.reportRollback(tables);
  }

  handleStrayError(error: unknown): void {
    this.run.handleStrayError(error);
  }

  /** Ends what a run leaves behind. Undefined when there is nothing to wait for and the outcome stands. */
  conclude(outcome: Outcome, work: Promise<unknown>): Promise<Outcome> | undefined {
    if (this.owned.size > 0 || !outcome.succeeded) return this.cleanUp(outcome, work);
    this.leave();
    return undefined;
  }

  private applyAttribute(scope: Scope, body: Work): Promise<unknown> {
    const { attribute, run, changes } = this;
    const callers = scope.isHidden ? undefined : scope.transaction;
    if (callers && JOINING.includes(attribute)) {
      // An observer's failure never reaches the emitter, so it takes only the observer's own work with it.
      return run.trigger === 'event' ? this.own(scope, body, callers) : this.join(scope, callers, body);
    }
    if (!changes && (attribute === 'MANDATORY' || (attribute === 'NEVER' && callers && !callers.isOver))) {
      const fix = callers ? 'Call it outside the transaction.' : 'Call it from a script that has one.';
      const state = `${attribute}, and was called ${callers ? 'inside' : 'without'} a transaction`;
      throw new TransactionError(`Script "${run.script.name}" has the transaction attribute ${state}. ${fix}`);
    }
    const outside = this.transactions.suspend(scope, run.script.name);
    const needsOne = attribute === 'REQUIRED' || attribute === 'REQUIRES_NEW' || attribute === 'MANDATORY';
    return needsOne ? this.own(outside, body) : this.enter(outside, undefined, body);
  }

  private enter(scope: Scope, transaction: Transaction | undefined, body: Work): Promise<unknown> {
    this.current = transaction;
    if (!this.isSelfManaged) return this.transactions.run(scope, body);
    const user = (this.user = new ScriptTransaction(this, scope));
    return this.transactions.run(scope, () => user.around(body));
  }

  private async own(scope: Scope, body: Work, visible?: Transaction): Promise<unknown> {
    const transaction = this.begin(scope);
    let value: unknown;
    try {
      value = await this.enter(transaction.scope, visible ?? transaction, body);
    } catch (error) {
      await this.end(transaction, () => false);
      throw error;
    }
    try {
      await this.end(transaction, () => this.rollbackOnly !== transaction);
    } finally {
      this.hasCommitted ||= transaction.state === 'committed' && !this.changes;
    }
    return value;
  }

  private async join(scope: Scope, transaction: Transaction, body: Work): Promise<unknown> {
    const { uses } = transaction;
    const markForRollback = (this.markCallerForRollback = (cause: unknown): void => {
      // A rule that only computes has left nothing half done, so its caller may catch the error and go on.
      if (this.attribute === 'SUPPORTS' && transaction.uses === uses) return;
      transaction.rollbackReason ??= {
        reason: `script "${this.run.script.name}" failed in it (${messageOf(cause)})`,
        cause,
      };
    });
    try {
      return await this.enter(scope, transaction, body);
    } catch (error) {
      markForRollback(this.run.stopReason?.error ?? error);
      throw error;
    } finally {
      if (!this.run.isStopped) this.markCallerForRollback = undefined;
    }
  }

  private async runDry(work: Work): Promise<unknown> {
    const { scope, changes } = this;
    const isHidden = !this.joined && (!scope.transaction || scope.isHidden);
    const transaction = this.begin(scope, {
      changes,
      isHidden,
      isIndependent: false,
      joined: this.joined ?? scope.joined,
    });
    this.scope = transaction.scope;
    try {
      await this.transactions.prepareDryRun();
      const value = await this.transactions.run(transaction.scope, work);
      transaction.assertNotLost();
      return value;
    } finally {
      await this.end(transaction, () => false);
    }
  }

  /** A savepoint in the app's transaction stands for it, so that a failed run leaves nothing there. */
  private async runInsideApp(work: Work): Promise<unknown> {
    const transaction = this.begin(this.scope, { joined: this.joined, isIndependent: false });
    this.scope = transaction.scope;
    const value = await this.transactions.run(transaction.scope, work).catch(async (error: unknown) => {
      await this.end(transaction, () => false);
      throw error;
    });
    await this.end(transaction, () => true);
    return value;
  }

  private async cleanUp(outcome: Outcome, work: Promise<unknown>): Promise<Outcome> {
    const { stopReason, script } = this.run;
    this.markCallerForRollback?.(stopReason?.error ?? 'it was still running');
    const { current } = this;
    const wasCommitting = current?.state === 'committing' && this.owned.has(current) && !this.changes;
    await Promise.all([...this.owned].map((transaction) => transaction.rollback()));
    this.leave();
    if (!stopReason || !(wasCommitting || this.hasCommitted)) return outcome;
    // The stop came too late, and the caller must not be told that nothing happened.
    const why = `Script "${script.name}" was stopped after its transaction had committed: ${messageOf(stopReason.error)}`;
    const tooLate: Outcome = { succeeded: false, error: new TransactionError(why, { cause: stopReason.error }) };
    const settled = work.then(
      (value): Outcome => ({ succeeded: true, value }),
      (error: unknown): Outcome => (this.hasCommitted ? tooLate : { succeeded: false, error }),
    );
    const final = await within(GRACE_MS, settled, () => (this.hasCommitted ? tooLate : outcome));
    if (final.succeeded) this.run.log('warn', why);
    return final;
  }

  private leave(): void {
    this.outerTransaction?.inFlight.leave('runs');
    if (this.beginsDryRun) this.run.log('log', this.changes!.summary(this.transactions.coverage));
  }
}
