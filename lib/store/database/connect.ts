import type { DataSourceOptions } from 'typeorm';
import type { Database } from './database.js';
import { DIALECTS } from './dialects.js';
import { mariadbProtocol, postgresProtocol } from './protocols.js';
import { ServerDatabase } from './server.js';
import { SqliteDatabase } from './sqlite.js';

export function connect(options: DataSourceOptions): Promise<Database> {
  if (options.type === 'better-sqlite3') return SqliteDatabase.open(options);
  if (options.type === 'postgres') return ServerDatabase.open(options, DIALECTS.postgres, postgresProtocol(options));
  return ServerDatabase.open(options, DIALECTS.mariadb, mariadbProtocol(options));
}
