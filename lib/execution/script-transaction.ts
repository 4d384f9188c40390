import type { Scope } from '../database/scope.js';
import type { Transaction } from '../database/transaction.js';
import type { UserTransaction } from '../database/user-transaction.js';
import { TransactionError } from '../common/errors.js';
import type { Transactions } from '../database/transactions.js';

/** Begins and ends the transactions of one run. */
export interface TransactionManager {
  readonly run: {
    readonly script: { readonly name: string };
    readonly guard: { onResume: (() => void) | undefined };
    readonly isFinished: boolean;
  };
  readonly transactions: Transactions;
  /** The one that the script's header asks for. */
  readonly current: Transaction | undefined;
  readonly transaction: Transaction | undefined;
  begin(scope: Scope): Transaction;
  end(transaction: Transaction, keep: () => boolean): Promise<void>;
  setRollbackOnly(): void;
}

const STATUS = { active: 0, markedForRollback: 1, none: 6 };

/**
 * The transactions that a script begins and ends itself. Each has a scope of its own, which the script's code enters
 * whenever it resumes, while the calls and timers that it has started stay with the one that they started in.
 */
export class ScriptTransaction {
  transaction: Transaction | undefined = undefined;
  private outside: Scope;
  /** The commit or rollback that the script may not have awaited. It never rejects. */
  private ending: Promise<unknown> | undefined = undefined;
  /** The one that `commit` or `rollback` was last called on. */
  private last: Transaction | undefined = undefined;
  private isOver = false;

  readonly api: UserTransaction = {
    begin: async () => this.begin(),
    commit: () => this.end('commit'),
    rollback: () => this.end('rollback'),
    setRollbackOnly: () => this.manager.setRollbackOnly(),
    getStatus: () => {
      const { transaction } = this.manager;
      if (!transaction || transaction.isOver) return STATUS.none;
      return transaction.rollbackReason ? STATUS.markedForRollback : STATUS.active;
    },
  };

  constructor(
    private readonly manager: TransactionManager,
    scope: Scope,
  ) {
    this.outside = scope;
  }

  async around(body: () => Promise<unknown>): Promise<unknown> {
    let value: unknown;
    let wasLeftOpen: boolean;
    try {
      value = await body();
    } finally {
      this.isOver = true;
      wasLeftOpen = this.transaction !== undefined;
      if (wasLeftOpen) await this.end('rollback');
      await this.ending;
    }
    if (!wasLeftOpen) return value;
    throw this.misuse('ended with its transaction still open, so it was rolled back. Call commit() or rollback()');
  }

  private begin(): void {
    const { manager } = this;
    const { run, transactions } = manager;
    if (this.isOver || run.isFinished) throw this.misuse('called begin() after its run had ended. Await that work');
    if (manager.current) throw this.misuse('called begin() in a transaction that its header asks for. Keep one');
    if (this.transaction) throw this.misuse('called begin() twice. Commit or roll back the first transaction');
    this.outside = transactions.refine(this.outside);
    this.transaction = manager.begin(this.outside);
    run.guard.onResume = this.follow;
    this.follow();
  }

  private async end(how: 'commit' | 'rollback'): Promise<void> {
    const { transaction, manager } = this;
    // A `catch` that rolls back after a failed commit must not hide why it failed.
    if (!transaction && how === 'rollback' && this.last?.state === 'rolled-back') return;
    if (!transaction) throw this.misuse(`called ${how}() without a transaction of its own. Call begin() first`);
    this.last = transaction;
    this.transaction = undefined;
    this.follow();
    // TypeORM's `save` asks for its runner a moment after it is called.
    const ending = Promise.resolve().then(() => manager.end(transaction, () => how === 'commit'));
    this.ending = Promise.allSettled([this.ending, ending]).then(() => {});
    await ending;
  }

  private readonly follow = (): void => {
    const { run, transactions } = this.manager;
    if (this.isOver || run.isFinished) return;
    const scope = this.transaction?.scope ?? this.outside;
    if (transactions.current?.transaction !== scope.transaction) transactions.storage.enterWith(scope);
  };

  private misuse(what: string): TransactionError {
    return new TransactionError(`Script "${this.manager.run.script.name}" ${what}.`);
  }
}
