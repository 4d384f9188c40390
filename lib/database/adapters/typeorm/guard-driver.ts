import type { DataSource } from 'typeorm';
import { guardSqlite, type Database } from '../../drivers/better-sqlite3.js';
import { guardMysqlConnection, guardMysqlPool } from '../../drivers/mysql2.js';
import type { Class } from '../../drivers/patches.js';
import { guardPg, type Pg } from '../../drivers/pg.js';

interface Driver {
  postgres?: Pg;
  mysql?: { Connection?: Class; Pool?: Class };
  sqlite?: new (file: string) => Database;
  databaseConnection?: Database;
}

/** In a bundle, a data source is the only way to its driver. False for a driver that has no guard. */
export function guardDriverOf({ driver, options }: DataSource): boolean {
  const { postgres, mysql, sqlite, databaseConnection } = driver as Driver;
  if (postgres?.Client?.Query) guardPg(postgres);
  else if (mysql?.Connection && mysql.Pool) {
    guardMysqlConnection(mysql.Connection);
    guardMysqlPool(mysql.Pool);
  } else if (options.type === 'better-sqlite3' && typeof sqlite?.prototype?.pragma === 'function') {
    guardSqlite(sqlite);
    if (databaseConnection?.open) databaseConnection.prepare('SELECT 1');
  } else return false;
  return true;
}
