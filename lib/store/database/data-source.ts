import type { DataSource, DataSourceOptions } from 'typeorm';
import { exemptFromDryRuns } from '../../database/adapters/typeorm/unmanaged-data-sources.js';

/** People pass their app's own options as the store's. Nothing in them may act on a schema, or log what is stored. */
const INERT = {
  entities: [],
  subscribers: [],
  migrations: [],
  synchronize: false,
  dropSchema: false,
  migrationsRun: false,
  installExtensions: false,
  extensions: undefined,
  cache: false,
  logging: false,
  logger: undefined,
  maxQueryExecutionTime: undefined,
};

export async function createDataSource(options: DataSourceOptions, overrides: object): Promise<DataSource> {
  const typeorm = await import('typeorm');
  return exemptFromDryRuns(new typeorm.DataSource({ ...options, ...INERT, ...overrides } as DataSourceOptions));
}
