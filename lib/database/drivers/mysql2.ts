import type { EventEmitter } from 'node:events';
import { override } from '../../common/override.js';
import { bound, dirtyConnections, isForeign, outsideDryRuns, type Call } from './context.js';
import { patch, patchPoolEnd, patchShared, type Class } from './patches.js';
import { logIfUnheard, writeRefusal } from './refusals.js';
import { decide } from './decision.js';

type Callback = (error: (Error & { errno?: number }) | null, ...results: unknown[]) => void;

interface Command extends EventEmitter {
  sql?: string;
  statement?: { query: string };
  onResult?: Callback;
}

interface Connection {
  config: { pipelining?: unknown };
  query(sql: string, callback?: Callback): Command;
}

const READ_ONLY_VIOLATION = 1792;
const SERVER_STATUS_IN_TRANSACTION = 1;
const BEGIN = /^\s*(?:BEGIN|START\s+TRANSACTION)[\s;]*$/i;
const BEGIN_READ_ONLY = 'START TRANSACTION READ ONLY';

/** Queries, executions and prepared statements of both APIs all become commands in the caller's own tick. */
export function guardMysqlConnection({ prototype }: Class): void {
  patchShared('mysql2', prototype, 'connect');
  patch<Connection>('mysql2', prototype, 'addCommand', (connection, args, send) => {
    const command = args[0] as Command;
    if (command.onResult) command.onResult = bound(command.onResult);
    else override(command, 'emit', bound(command.emit));
    const sql = command.statement?.query ?? command.sql;
    if (sql === undefined || !isForeign(connection)) return send(command);
    const { action, shown } = decide(sql, 'mysql', connection, !connection.config.pipelining);
    const refusal = writeRefusal('mysql2', shown);
    if (action !== 'send' && !command.onResult) logIfUnheard(command);
    outsideDryRuns(() => {
      if (action === 'refuse') return refuse(connection, command, refusal());
      if (action === 'send-read-only') return sendReadOnly(connection, command, refusal, send);
      if (BEGIN.test(sql)) command.sql = BEGIN_READ_ONLY;
      send(command);
    });
    return command;
  });
}

export function guardMysqlPool({ prototype }: Class): void {
  patchShared('mysql2', prototype, 'getConnection');
  // This serves those who wait, some of them since before there was a guard.
  patch('mysql2', prototype, 'releaseConnection', (_, [connection], send) =>
    outsideDryRuns(() =>
      dirtyConnections.delete(connection as object) ? (connection as { destroy(): void }).destroy() : send(connection),
    ),
  );
  patchPoolEnd('mysql2', prototype, 'config', (error) => {
    throw error;
  });
}

/** A statement that does nothing holds the command's place in the queue. */
function refuse(connection: Connection, command: Command, error: Error): void {
  connection.query('DO 0', () =>
    process.nextTick(() => {
      // The driver has answered an execution whose preparation failed.
      if (Object.hasOwn(command, 'start')) return;
      if (command.onResult) command.onResult(error);
      else command.emit('error', error);
      command.emit('end');
    }),
  );
}

/**
 * All four are queued at once, so that no other caller's statement comes between them. A transaction that is open
 * cannot be made read-only, so there a savepoint undoes what the statement may write.
 */
function sendReadOnly(connection: Connection, command: Command, refusal: (cause: unknown) => Error, send: Call): void {
  const { onResult } = command;
  if (onResult) {
    command.onResult = (error, ...results) =>
      onResult(error?.errno === READ_ONLY_VIOLATION ? refusal(error) : error, ...results);
  }
  const useSavepoint = (): void => {
    open.sql = 'SAVEPOINT fluid_read';
    close.sql = 'ROLLBACK TO SAVEPOINT fluid_read';
  };
  // A callback would come a tick after the next command has been sent.
  connection
    .query('DO 0')
    .on(
      'result',
      ({ serverStatus }: { serverStatus: number }) => serverStatus & SERVER_STATUS_IN_TRANSACTION && useSavepoint(),
    )
    .on('error', useSavepoint);
  const open = connection.query(BEGIN_READ_ONLY, () => {});
  send(command);
  const close = connection.query('ROLLBACK', () => {});
}
