import type { HostContainer } from '../../script/injection/host-container.js';
import { hasUserTransaction, type MountedScript } from '../../execution/script.js';

/** Warns of a script that begins a transaction in an app that has no data source for it. */
export function warnOfEmptyTransaction({ header, exclusion, state }: MountedScript, container: HostContainer): void {
  const isDeclared = header.transaction === 'REQUIRED' || header.transaction === 'REQUIRES_NEW';
  if (exclusion || !(isDeclared || hasUserTransaction(header)) || container.dataSources().size > 0) return;
  state.logger.warn(
    'It begins a transaction, but no singleton provider of the app is a TypeORM DataSource, so a rollback undoes no ' +
      'database write. Import TypeOrmModule.forRoot() or provide the DataSource, or else use the transactions of ' +
      "the app's own database client.",
  );
}
