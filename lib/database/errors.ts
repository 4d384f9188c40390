import { TransactionError } from '../common/errors.js';

export interface Warning {
  code: string;
  message: string;
}

/** The run that began a transaction. */
export interface TransactionOwner {
  /** Hears of each call that came after the rollback, with the start of its SQL and none of its values. */
  refusedLate(statement: string | undefined): void;
  warn(warning: Warning): void;
  /** Hears of a rollback that undid writes. */
  rolledBack(tables: string[]): void;
  /** Takes an error of the transaction's that nobody handled. */
  handleStrayError(error: unknown): void;
}

const ROLLED_BACK = "belongs to a script's transaction or dry run that has been rolled back";
const MAX_CAUSES = 10;

export const LATE_WORK_FIX =
  'Await the work before the script ends, skip it when isDryRun() is true, or start it inside outsideRun().';

const caused = new WeakSet<object>();
const logged = new WeakSet<object>();

export function rolledBack(): TransactionError {
  return new TransactionError(`This database call ${ROLLED_BACK}. ${LATE_WORK_FIX}`);
}

export function catalogDenied(tables: string): Warning {
  const message =
    `The app's database user may not read ${tables}, so the run could not check what functions and triggers do. Their ` +
    'local settings and deferred constraints may outlast their own transaction, and a dry run may not undo all their work. ' +
    `Run GRANT SELECT ON ${tables} TO that user.`;
  return { code: 'CODE_NOT_CHECKED', message };
}

/** Marks a refusal that the run has logged as a warning. */
export function markAsLogged<T extends object>(error: T): T {
  logged.add(error);
  return error;
}

export function wasLogged(error: unknown): boolean {
  return withCauses(error).some((each) => logged.has(each));
}

/** Marks a driver's error that the app would not have met outside a script's transaction. */
export function markAsCaused(error: unknown): void {
  if (Object(error) === error) caused.add(error as object);
}

/** Also true when the app has wrapped the refusal in an error of its own. */
export function isLateRefusal(error: unknown): boolean {
  return withCauses(error).some(({ message }) => typeof message === 'string' && message.includes(ROLLED_BACK));
}

export function isCausedByTransaction(error: unknown): boolean {
  return withCauses(error).some((each) => each instanceof TransactionError || caused.has(each));
}

function withCauses(error: unknown): Partial<Error>[] {
  const chain: Partial<Error>[] = [];
  try {
    for (let link = error; Object(link) === link && chain.length < MAX_CAUSES; link = (link as Error).cause) {
      chain.push(link as Error);
      // `Promise.any` has no other cause than these.
      if (link instanceof AggregateError) chain.push(...(link.errors as Error[]).slice(0, MAX_CAUSES).map(Object));
    }
  } catch {
    // What was thrown may be a proxy, or have a getter that throws.
  }
  return chain;
}
