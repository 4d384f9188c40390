import type { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import type { DataSource } from 'typeorm';
import { TransactionError } from '../../../common/errors.js';
import { override } from '../../../common/override.js';
import { isKept, liveScope, NO_SCOPE, type ScopeStorage } from '../../scope.js';

type Common = { getDataSourceByName?(name: string): unknown };
type Hook = Pick<EventEmitter, 'once'>;

const HOOKS_FILE = /[\\/]typeorm-transactional[\\/]dist[\\/]hooks[\\/]index\.js$/;
/** The library writes its name for a data source here. */
const LIBRARY_MARK = '@transactional/data-source';

export const HOOKS_NOT_DEFERRED = {
  code: 'HOOKS_NOT_DEFERRED',
  message:
    "A service's transaction ended inside the run's, and this app's typeorm-transactional is out of reach, as it is " +
    'in a bundle. Any runOnTransactionCommit hook is called at once, even if the run is dry or rolls back. Leave ' +
    'typeorm-transactional out of the bundle, with typeorm, and install both beside it.',
};

/** How each copy of the library whose hooks wait finds its data sources. */
const deferred = new Set<(name: string) => unknown>();

export function hasEarlyHooks(dataSource: DataSource): boolean {
  const name = Reflect.get(dataSource, LIBRARY_MARK) as string | undefined;
  return name !== undefined && ![...deferred].some((find) => find(name) === dataSource);
}

/**
 * `typeorm-transactional` calls its hooks when its own transaction ends, which inside a script's is only a savepoint.
 * Has them wait for the real outcome. Returns the ways to undo that.
 */
export function deferCommitHooks(storage: ScopeStorage): (() => void)[] {
  const { cache } = createRequire(resolve('package.json'));
  const files = Object.keys(cache).filter((file) => HOOKS_FILE.test(file));
  return files.map((file) => {
    const hooks = cache[file]!.exports as { getTransactionalContextHook(): Hook };
    const common = cache[join(file, '../../common/index.js')]?.exports as Common | undefined;
    if (common?.getDataSourceByName) deferred.add(common.getDataSourceByName);
    const original = hooks.getTransactionalContextHook;
    return override(hooks, 'getTransactionalContextHook', () => {
      const hook = original();
      const scope = liveScope(storage.getStore() ?? NO_SCOPE);
      if (!scope.transaction) return hook;
      const keeping = isKept(scope);
      const once = (event: string, listener: (error?: unknown) => void): unknown =>
        hook.once('end', async (failure: unknown) => {
          const error = failure ?? ((await keeping) ? undefined : undone());
          if (event !== 'end' && (event === 'commit') !== (error === undefined)) return;
          storage.run(failure || scope.changes ? scope : undefined, listener, error);
        });
      return { once } as Hook;
    });
  });
}

function undone(): TransactionError {
  return new TransactionError("The script's transaction or dry run around this transaction was rolled back.");
}
