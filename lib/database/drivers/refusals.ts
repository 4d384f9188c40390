import type { EventEmitter } from 'node:events';
import { Logger } from '@nestjs/common';
import { TransactionError } from '../../common/errors.js';
import { markAsLogged } from '../errors.js';
import { currentOwner } from './context.js';

export const OTHER_FIXES =
  'skip this step when isDryRun() is true, or wrap it in outsideRun() if it is meant to be kept.';

/** Gives the way to refuse a statement of the calling code. The run gets a warning too, since the app may catch the error. */
export function writeRefusal(client: string, shown: string): (cause?: unknown) => TransactionError {
  const owner = currentOwner();
  const message =
    `A dry run refuses "${shown}" through ${client}: it cannot roll back what is sent straight to that client, or ` +
    "through a data source that is not a singleton provider. Go through the app's TypeORM data source, " +
    OTHER_FIXES;
  return (cause) => {
    owner?.warn({ code: 'WRITE_REFUSED', message });
    return markAsLogged(new TransactionError(message, cause === undefined ? undefined : { cause }));
  };
}

/** An `error` event that nothing listens to would end the process. */
export function logIfUnheard(query: Partial<EventEmitter>): void {
  query.on?.('error', (error: Error) => {
    // A refusal has been logged as the run's warning.
    if (query.listenerCount!('error') === 1 && !(error instanceof TransactionError))
      new Logger('FluidScript').error(error.message);
  });
}

export function closingRefusal(action: string): TransactionError {
  return new TransactionError(
    `A dry run cannot ${action} that it did not open, since the app may still need it. Leave it open, ${OTHER_FIXES}`,
  );
}

export function missingMember(library: string, member: string): TransactionError {
  return new TransactionError(
    `A dry run needs ${member} to hold back writes, and this version of ${library} does not have it. ` +
      `Update nestjs-fluid-script, or go back to an earlier version of ${library}.`,
  );
}
