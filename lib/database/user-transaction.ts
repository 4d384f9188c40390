/** What `@Resource UserTransaction` gives a script. */
export interface UserTransaction {
  begin(): Promise<void>;
  commit(): Promise<void>;
  rollback(): Promise<void>;
  setRollbackOnly(): void;
  /** As in JTA: 0 when active, 1 when marked for rollback, 6 without a transaction. */
  getStatus(): number;
}
