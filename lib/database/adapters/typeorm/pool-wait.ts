import type { QueryRunner } from 'typeorm';
import { TransactionError } from '../../../common/errors.js';
import { within } from '../../../common/within.js';

const TIMEOUT_MS = 10_000;

/** Bounds a runner's wait for the pool. Runs that each hold one connection and ask for another can use it all up. */
export function connectInTime(runner: QueryRunner, dataSourceName: string): void {
  const connect = runner.connect.bind(runner);
  const start = (): Promise<unknown> => {
    const arrival = connect();
    return within(TIMEOUT_MS, arrival, () => {
      // The pool still owes the connection, and the runner must give it back even if it counts as released.
      arrival.then(() => Object.assign(runner, { isReleased: false }).release()).catch(() => {});
      throw new TransactionError(
        `Waited ${TIMEOUT_MS} ms for a connection to the data source "${dataSourceName}" while holding another. ` +
          'If the app has a transaction open around the run, give it to the run as the "transaction" option. ' +
          'Otherwise raise its poolSize, or run fewer such scripts at once.',
      );
    });
  };
  let connecting: Promise<unknown> | undefined;
  runner.connect = (): Promise<unknown> => (connecting ??= start());
}
