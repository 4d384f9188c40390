import { DataSource } from 'typeorm';
import {
  addTransactionalDataSource,
  deleteDataSourceByName,
  initializeTransactionalContext,
  runInTransaction,
} from 'typeorm-transactional';
import { onTestFinished } from 'vitest';
import { Note } from '../support.js';

/** Patches TypeORM's prototypes for good, so each storage driver needs a test file of its own. */
export function typeormTransactional(storageDriver) {
  initializeTransactionalContext({ storageDriver });
  return {
    redirectsRepositories: true,
    imports: () => [],
    inject: [DataSource],
    useFactory(dataSource) {
      addTransactionalDataSource(dataSource);
      onTestFinished(() => void deleteDataSourceByName('default'));
      const repository = dataSource.getRepository(Note);
      return {
        transaction: (work) => runInTransaction(work),
        manager: () => dataSource.manager,
        add: (label) => repository.insert({ label }),
        count: () => repository.count(),
      };
    },
  };
}
