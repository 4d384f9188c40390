import type { QueryRunner } from 'typeorm';
import { participantOf } from './participant.js';
import { override } from '../../../common/override.js';
import type { TypeOrmSource } from './source.js';

/**
 * Keeps TypeORM's result cache out of a run's transaction. It would serve the app rows that were never committed, and
 * the run rows that it has changed. Returns the ways to undo that.
 */
export function guardQueryCache(source: TypeOrmSource): (() => void)[] {
  const cache = source.dataSource.queryResultCache;
  if (!cache) return [];
  const [get, store, remove] = [cache.getFromCache, cache.storeInCache, cache.remove];
  const isInside = (runner: QueryRunner | undefined): boolean =>
    source.ambient.transaction !== undefined || participantOf(runner)?.transaction.isOver === false;
  return [
    override(cache, 'getFromCache', async (options, runner) =>
      isInside(runner) ? undefined : get.call(cache, options, runner),
    ),
    override(cache, 'storeInCache', async (options, saved, runner) =>
      isInside(runner) ? undefined : store.call(cache, options, saved, runner),
    ),
    // Until the commit, the app's other requests can fill the entry again with the old rows.
    override(cache, 'remove', (identifiers, runner) => {
      const { ambient } = source;
      const { transaction } = ambient;
      if (transaction?.state === 'active' && !ambient.changes) {
        const { listeners } = transaction.savepointOn(source.targetIn(ambient)).connection;
        listeners.push(async (isCommitted) => isCommitted && remove.call(cache, identifiers));
      }
      return remove.call(cache, identifiers, runner);
    }),
  ];
}
