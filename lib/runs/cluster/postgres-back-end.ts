import type { PostgresQueueBackend, Queue, Worker } from 'bullmq';
import { messageOf } from '../../common/errors.js';
import { within } from '../../common/within.js';
import { cannotWork, noAnswer, TIMEOUT_MS, type BackEnd, type BullMqModule } from './back-end.js';

interface Connection {
  connectionString?: string;
  options?: string;
}

const CONNECT_TIMEOUT_MS = 5000;
const BYPASS_POOLER =
  'BullMQ sets its search_path with the startup parameter "options", which a pooler such as PgBouncer 1.18 refuses or drops. Give the address of PostgreSQL itself.';
/** By an error's code, name and message. */
const FIXES: [RegExp, string][] = [
  [/unsupported startup parameter|^(42P01|42883) /, BYPASS_POOLER],
  [/^28\w{3} |authentication failed|password must be a string/, 'Check its user and password.'],
  [/^3D000 |no such database/, 'Create the database, or correct its name.'],
  [/^42501 /, "Grant that to its user, or set `skipMigrations: true` if BullMQ's tables are there."],
  [/^(42601|42704|22023) /, 'Correct its `options`.'],
  [/ (UnsupportedPostgresVersion|SchemaVersionMismatch|SchemaMigrationRequired)Error /, ''],
];

/** Tries a queue on the server, so it rejects while that is down. */
export async function postgresBackEnd(bullmq: BullMqModule, given: string | object): Promise<BackEnd> {
  const own = withOptionsApart(typeof given === 'string' ? { connectionString: given } : given);
  const migration = 'skipMigrations' in own ? {} : { migrate: true };
  const connection = { max: 2, connectionTimeoutMillis: CONNECT_TIMEOUT_MS, ...migration, ...own };
  const factory = bullmq.createPostgresBackend as never;
  const backEnd: BackEnd = {
    queue: (name) => new bullmq.Queue(name, { connection } as never, factory) as Queue,
    worker: (name, processor, options) =>
      new bullmq.Worker(name, processor, { ...options, connection } as never, factory) as Worker,
    deleteExpiredIds: (queue, prefix) =>
      (queue.getBackend() as unknown as PostgresQueueBackend).connection.pool.query(
        'DELETE FROM dedup WHERE queue = $1 AND starts_with(dedup_id, $2) AND expire_at_ms < $3',
        [queue.name, prefix, Date.now()],
      ),
  };
  await tryQueue(() => new bullmq.Queue('fluid-script', { connection, skipMetasUpdate: true } as never, factory));
  return backEnd;
}

/** pg lets a URL's `options` replace all others, BullMQ's search_path among them. BullMQ adds to those beside the URL. */
function withOptionsApart(connection: Connection): Connection {
  const [, address, query] = /^([^?]*)\?(.*)$/s.exec(connection.connectionString ?? '') ?? [];
  const inUrl = new URLSearchParams(query).getAll('options').at(-1);
  if (inUrl === undefined) return connection;
  const others = query!.split('&').filter((pair) => !new URLSearchParams(pair).has('options'));
  const options = `${connection.options ?? ''} ${inUrl}`.trim();
  return { ...connection, connectionString: `${address}?${others.join('&')}`, options };
}

async function tryQueue(make: () => Queue): Promise<void> {
  let queue: Queue;
  try {
    queue = make().on('error', () => {});
  } catch (error) {
    throw cannotWork('postgres', error, '');
  }
  try {
    await within(TIMEOUT_MS, queue.getJob('none'), noAnswer);
  } catch (error) {
    const { code, name } = Object(error) as NodeJS.ErrnoException;
    const found = FIXES.find(([pattern]) => pattern.test(`${code} ${name} ${messageOf(error)}`));
    throw found ? cannotWork('postgres', error, found[1]) : error;
  } finally {
    queue.close().catch(() => {});
  }
}
