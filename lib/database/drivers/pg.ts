import type { EventEmitter } from 'node:events';
import { override } from '../../common/override.js';
import { bound, dirtyConnections, isForeign, outsideDryRuns, type Call } from './context.js';
import { patch, patchPoolEnd, patchShared, type Class } from './patches.js';
import { logIfUnheard, writeRefusal } from './refusals.js';
import { decide } from './decision.js';

type Callback = (error: Error | null, result?: { rows: unknown[] }) => void;

interface Query extends Partial<EventEmitter> {
  text?: string;
  values?: unknown;
  /** Where pg-query-stream has its text. */
  cursor?: { text?: string };
  callback?: Callback;
  query_timeout?: number;
  submit: Call;
  handleError(error: Error, connection: unknown): void;
}

interface Client {
  connection?: unknown;
  pipeline?: boolean;
}

type QueryClass = new (...args: unknown[]) => Query;

export interface Pg {
  Client: Class & { Query: QueryClass };
  Pool?: Class;
}

const READ_ONLY_VIOLATION = '25006';
const NO_TIME_LIMIT_MS = 2 ** 31 - 1;
/** The two are equal in the first statement of a transaction. */
const IF_IN_TRANSACTION = 'SELECT 1 WHERE pg_catalog.now() <> pg_catalog.statement_timestamp()';
const crowded = new WeakSet<Client>();

export function guardPg({ Client, Pool }: Pg): void {
  if (Pool) guardPgPool(Pool);
  patchShared('pg', Client.prototype, 'connect');
  patch<Client>('pg', Client.prototype, 'query', (client, args, original) => {
    const send: Call = crowded.has(client) ? (...given) => unwarned(() => original(...given)) : original;
    if (!args[0] || !isForeign(client)) return send(...args.map(bound));
    const { query, result } = toQuery(Client.Query, args);
    // A pipeline sends ahead of the answers, and the native client has queries of another kind.
    const canSendReadOnly = !client.pipeline && client.connection !== undefined;
    const { action, shown } = decide(
      query.text ?? query.cursor?.text,
      'postgres',
      client,
      canSendReadOnly,
      query.values,
    );
    const refusal = writeRefusal('pg', shown);
    if (action !== 'send' && !query.callback) logIfUnheard(query);
    if (action === 'refuse') process.nextTick(() => query.handleError(refusal(), client.connection));
    else if (action === 'send') send(query);
    else {
      crowded.add(client);
      outsideDryRuns(() => unwarned(() => sendReadOnly(Client.Query, query, refusal, original)));
    }
    return result;
  });
}

export function guardPgPool({ prototype }: Class): void {
  patchShared('pg', prototype, 'connect');
  // This serves those who wait, some of them since before there was a guard.
  patchShared('pg', prototype, '_pulseQueue');
  patch('pg', prototype, '_release', (_, [client, listener, error], send) =>
    send(client, listener, dirtyConnections.delete(client as object) ? error || true : error),
  );
  patchPoolEnd('pg', prototype, 'options', (error) => Promise.reject(error));
}

/** Turns each way to call `query` into a query object, and what the call returns. */
function toQuery(Query: QueryClass, [config, ...rest]: unknown[]): { query: Query; result: unknown } {
  const isObject = typeof (config as Query).submit === 'function';
  const query = isObject ? (config as Query) : new Query(config, ...rest);
  let result: unknown = isObject ? query : undefined;
  query.query_timeout = (config as Query).query_timeout;
  query.callback ??= rest.find((each) => typeof each === 'function') as Callback | undefined;
  if (!isObject && !query.callback) {
    result = new Promise(
      (resolve, reject) => (query.callback = (error, rows) => (error ? reject(error) : resolve(rows))),
    );
  }
  query.callback = bound(query.callback);
  if (isObject) override(query, 'emit', bound(query.emit));
  return { query, result };
}

/**
 * All four are queued at once, so that no other caller's statement comes between them. The text of each is settled
 * by the answers before it. Success is committed, since a read may set something that later ones rely on.
 */
function sendReadOnly(Query: QueryClass, query: Query, refusal: (cause: unknown) => Error, send: Call): void {
  const step = (text: string, callback: Callback): Query =>
    Object.assign(new Query(text, callback), { query_timeout: NO_TIME_LIMIT_MS });
  let undo = 'ROLLBACK';
  const close = step('COMMIT', () => {});
  const open = step('BEGIN READ ONLY', (error) => {
    // The transaction had failed already, and is its owner's to end.
    if (error) close.text = undo = '';
  });
  const probe = step(IF_IN_TRANSACTION, (_, result) => {
    if (!result?.rows.length) return;
    open.text = 'SAVEPOINT fluid_read; SET LOCAL transaction_read_only = on';
    close.text = 'RELEASE fluid_read';
    undo = 'ROLLBACK TO fluid_read; RELEASE fluid_read';
  });
  const fail = query.handleError.bind(query);
  override(query, 'handleError', (error: Error & { code?: string }, connection) => {
    close.text = undo;
    fail(error.code === READ_ONLY_VIOLATION ? refusal(error) : error, connection);
  });
  for (const each of [probe, open, query, close]) send(each);
}

/** pg warns of a queue of several queries, which here is not the app's doing. */
function unwarned<T>(work: () => T): T {
  if (process.noDeprecation) return work();
  process.noDeprecation = true;
  try {
    return work();
  } finally {
    process.noDeprecation = false;
  }
}
