import type { DataSource, DataSourceOptions } from 'typeorm';
import { within } from '../../common/within.js';
import { createDataSource } from './data-source.js';
import { MIGRATION_TIMEOUT_MS, TIMEOUT_MS, sizeOf } from './database.js';
import type { Database, Row, Statement, Value } from './database.js';
import { DIALECTS, type Dialect } from './dialects.js';
import { mariadbProtocol, postgresProtocol, type Protocol } from './protocols.js';

type Send = (statement: Statement) => Promise<{ records?: Row[]; affected?: number }>;
type Connection = Parameters<Protocol['disconnect']>[0];

const DEFAULT_POOL_SIZE = 4;
/** Keeps one round trip far below the servers' limits on packets and parameters. */
const MAX_JOINED_SIZE = 250_000;

/** PostgreSQL or MariaDB. */
export class ServerDatabase implements Database {
  private readonly setUpConnections = new WeakSet<Connection>();

  private constructor(
    readonly dialect: Dialect,
    private readonly protocol: Protocol,
    private readonly dataSource: DataSource,
  ) {}

  static async open(options: DataSourceOptions): Promise<Database> {
    const isPostgres = options.type === 'postgres';
    const protocol = isPostgres ? postgresProtocol(options) : mariadbProtocol(options);
    const { poolSize = DEFAULT_POOL_SIZE } = options as { poolSize?: number };
    const dataSource = await createDataSource(options, { poolSize, ...protocol.overrides });
    const database = new ServerDatabase(isPostgres ? DIALECTS.postgres : DIALECTS.mariadb, protocol, dataSource);
    const connecting = dataSource.initialize();
    await within(2 * TIMEOUT_MS, connecting, () => {
      connecting.then(() => database.close()).catch(() => {});
      noAnswer(2 * TIMEOUT_MS);
    });
    return database;
  }

  read(sql: string, params?: Value[]): Promise<Row[]> {
    return this.withConnection(TIMEOUT_MS, async (send) => (await send({ sql, params })).records ?? []);
  }

  commit(statements: Statement[]): Promise<boolean> {
    return this.withConnection(TIMEOUT_MS, (send) => {
      if (statements.length === 1) return passes(send, statements[0]!);
      const params = statements.flatMap((statement) => statement.params ?? []);
      const isOrdered = statements.some(({ isGuard, followsPrevious }) => isGuard || followsPrevious);
      if (isOrdered || sizeOf(params) > MAX_JOINED_SIZE) return this.transact(send, statements);
      return passes(send, { sql: this.protocol.join(statements.map(({ sql }) => sql)), params });
    });
  }

  migrate(statements: Statement[]): Promise<void> {
    return this.withConnection(MIGRATION_TIMEOUT_MS, async (send, disconnect) => {
      await this.transact(send, [{ sql: this.protocol.lock }, ...statements]);
      disconnect();
    });
  }

  close(): Promise<void> {
    return within(TIMEOUT_MS, this.dataSource.destroy(), () => {});
  }

  private async transact(send: Send, statements: Statement[]): Promise<boolean> {
    await send({ sql: this.protocol.begin });
    for (const statement of statements) {
      if (await passes(send, statement)) continue;
      await send({ sql: 'ROLLBACK' });
      return false;
    }
    await send({ sql: 'COMMIT' });
    return true;
  }

  /** A connection that fails or falls silent is dropped, which also rolls back whatever it had begun. */
  private async withConnection<T>(
    timeoutMs: number,
    work: (send: Send, disconnect: () => void) => Promise<T>,
  ): Promise<T> {
    const runner = this.dataSource.createQueryRunner('master');
    const send: Send = ({ sql, params }) => runner.query(this.protocol.render(sql), params, true);
    const connecting = runner.connect() as Promise<Connection>;
    let connection: Connection | undefined;
    let isOver = false;
    const disconnect = (): void => connection && this.protocol.disconnect(connection);
    const working = connecting.then(async (opened) => {
      if (isOver) noAnswer(timeoutMs);
      connection = opened;
      const { sessionSetup } = this.protocol;
      if (sessionSetup && !this.setUpConnections.has(opened))
        await send({ sql: sessionSetup }).then(() => this.setUpConnections.add(opened));
      return work(send, disconnect);
    });
    try {
      return await within(timeoutMs, working, () => noAnswer(timeoutMs));
    } catch (error) {
      disconnect();
      throw error;
    } finally {
      isOver = true;
      connecting.finally(() => runner.release()).catch(() => {});
    }
  }
}

async function passes(send: Send, statement: Statement): Promise<boolean> {
  const { affected, records } = await send(statement);
  return !statement.isGuard || Boolean(affected || records?.length);
}

function noAnswer(ms: number): never {
  throw new Error(`the database did not answer within ${ms / 1000} seconds`);
}
