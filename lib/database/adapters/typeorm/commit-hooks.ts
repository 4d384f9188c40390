import type { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { TransactionError } from '../../../common/errors.js';
import { override } from '../../../common/override.js';
import { isKept, liveScope, NO_SCOPE, type ScopeStorage } from '../../scope.js';

type Hook = Pick<EventEmitter, 'once'>;

const HOOKS_FILE = /[\\/]typeorm-transactional[\\/]dist[\\/]hooks[\\/]index\.js$/;

/**
 * `typeorm-transactional` calls its hooks when its own transaction ends, which inside a script's is only a savepoint.
 * Has them wait for the real outcome. Returns the ways to undo that.
 */
export function deferCommitHooks(storage: ScopeStorage): (() => void)[] {
  const { cache } = createRequire(resolve('package.json'));
  const files = Object.keys(cache).filter((file) => HOOKS_FILE.test(file));
  return files.map((file) => {
    const hooks = cache[file]!.exports as { getTransactionalContextHook(): Hook };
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
