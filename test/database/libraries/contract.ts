import { DataSource } from 'typeorm';
import { describe, onTestFinished } from 'vitest';
import { freshDatabase } from '../../servers/databases.js';
import { bootOn } from '../support.js';
import { hostTransactions } from './host-transactions.js';
import { nestings } from './nestings.js';

/**
 * What holds beside a transaction library. Its `inject` and `useFactory` make the provider "LIBRARY", a service written
 * in that library's way: `transaction(work)`, the current `manager()`, `add(label)` and `count()`.
 */
export function libraryContract({ imports, inject, useFactory, redirectsRepositories }) {
  for (const type of ['postgres', 'mariadb']) {
    async function start(files = {}, options = {}) {
      const database: any = await freshDatabase(type);
      const providers = [{ provide: 'LIBRARY', inject, useFactory }];
      const booted = await bootOn({ ...database, ...options }, files, { importsAfter: imports(), providers });
      // Neither the module nor the library knows this data source.
      const outside = await new DataSource(database).initialize();
      onTestFinished(() => outside.destroy());
      const committed = async () => (await outside.query('SELECT label FROM note')).map(({ label }) => label).sort();
      return { ...booted, library: booted.app.get('LIBRARY'), committed };
    }
    for (const part of [hostTransactions, nestings]) {
      describe(`${type}: ${part.name}`, () => part({ start, redirectsRepositories }));
    }
  }
}
