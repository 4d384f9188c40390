import { messageOf, StoreError } from '../../common/errors.js';

interface DriverError {
  code?: unknown;
  sqlState?: unknown;
  driverError?: DriverError;
}

/** TypeORM's wrapper carries the statement's parameters, which have no place in a log. */
function unwrap(error: unknown): DriverError {
  return (error as DriverError | undefined)?.driverError ?? (error as DriverError | undefined) ?? {};
}

function codeOf(error: unknown): string {
  const { sqlState, code } = unwrap(error);
  return String(sqlState ?? code);
}

export function reasonOf(error: unknown): string {
  return (messageOf(unwrap(error)) || codeOf(error)).replace(/\.$/, '');
}

export function storeError(error: unknown, summary = 'The store is unavailable', fix = ''): StoreError {
  if (error instanceof StoreError) return error;
  return new StoreError(`${summary}: ${reasonOf(error)}. ${fix}`.trim(), { cause: unwrap(error) });
}

export function isBusy(error: unknown): boolean {
  return codeOf(error).startsWith('SQLITE_BUSY');
}

/** The database is well and rolled the transaction back: for a bad value, a duplicate, a deadlock or a size. */
export function isRefusal(error: unknown): boolean {
  return /^(SQLITE_(CONSTRAINT|TOOBIG)|(22|23|40|54)\w{3}$)/.test(codeOf(error));
}
