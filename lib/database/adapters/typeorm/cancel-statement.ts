import { connect, type Socket } from 'node:net';
import { within } from '../../../common/within.js';
import type { TypeOrmSource } from './source.js';

interface PgClient {
  host: string;
  port: number;
  processID: number;
  secretKey: number;
  connection: { stream: Partial<Socket> };
}

interface MysqlConnection {
  config: Record<string, unknown>;
  threadId: number;
  on(event: 'error', listener: () => void): void;
  stream?: Partial<Socket>;
  /** The statement under way. */
  _command?: { sql?: string };
  query(sql: string, values: unknown[], callback: (error: unknown, rows?: unknown[]) => void): void;
  destroy(): void;
}

const CANCEL_TIMEOUT_MS = 2000;
const POSTGRES_CANCEL_REQUEST = 80877102;
/** A load balancer may lead to another server, where that id is someone else's. */
const MYSQL_IS_OURS = 'SELECT 1 FROM information_schema.PROCESSLIST WHERE ID = ? AND (? OR HOST LIKE ? OR INFO = ?)';
const MYSQL_LOGIN = ['host', 'port', 'socketPath', 'stream', 'user', 'password', 'database', 'ssl', 'authPlugins'];

/**
 * A server goes on with a statement, and keeps its locks, after the client has gone. This stops it through a connection
 * of its own, since the pool may have none. Resolves once the server has acted, and never rejects.
 */
export async function cancelStatement(source: TypeOrmSource, raw: unknown): Promise<void> {
  let helper: { destroy(): void } | undefined;
  const cancelling = new Promise<void>((done) => {
    helper = source.storage.run(undefined, () =>
      source.dialect === 'postgres'
        ? askPostgres(raw as PgClient, done)
        : askMysql(source, raw as MysqlConnection, done),
    );
  });
  await within(CANCEL_TIMEOUT_MS, cancelling, () => {}).catch(() => {});
  helper?.destroy();
}

function askPostgres({ host, port, processID, secretKey, connection }: PgClient, done: () => void): Socket {
  const request = Buffer.alloc(16);
  [request.length, POSTGRES_CANCEL_REQUEST, processID, secretKey].forEach((n, at) => request.writeInt32BE(n, at * 4));
  // A host name may stand for several servers.
  const { remotePort = port, remoteAddress = host } = connection.stream;
  const socket = host.startsWith('/') ? connect(`${host}/.s.PGSQL.${port}`) : connect(remotePort, remoteAddress);
  socket
    .on('error', () => {})
    .on('close', () => done())
    .resume()
    .write(request);
  return socket;
}

function askMysql(
  { dataSource }: TypeOrmSource,
  { config, threadId, stream, _command }: MysqlConnection,
  done: () => void,
): MysqlConnection {
  const mysql = Reflect.get(dataSource.driver, 'mysql') as { createConnection(options: object): MysqlConnection };
  const helper = mysql.createConnection(Object.fromEntries(MYSQL_LOGIN.map((key) => [key, config[key]])));
  helper.on('error', () => done());
  const values = [threadId, Boolean(config.socketPath), `%:${stream?.localPort}`, _command?.sql ?? null];
  helper.query(MYSQL_IS_OURS, values, (_, rows) =>
    rows?.length ? helper.query('KILL QUERY ?', [threadId], () => done()) : done(),
  );
  return helper;
}
