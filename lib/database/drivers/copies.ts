import Module, { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { Logger } from '@nestjs/common';
import { messageOf } from '../../common/errors.js';
import type { ScopeStorage } from '../scope.js';
import { guardSqlite } from './better-sqlite3.js';
import { currentDryRun, storages } from './context.js';
import { guardMysqlConnection, guardMysqlPool } from './mysql2.js';
import { patch, undoPatches } from './patches.js';
import { guardPg, guardPgPool, type Pg } from './pg.js';

type Loaded = { exports: unknown };

const GUARDS: [file: RegExp, guard: (exported: never) => void][] = [
  [/[\\/]pg[\\/]lib[\\/](?:native[\\/])?client\.js$/, (Client: Pg['Client']) => guardPg({ Client })],
  [/[\\/]pg-pool[\\/]index\.js$/, guardPgPool],
  [/[\\/]mysql2[\\/]lib[\\/](?:base[\\/])?connection\.js$/, guardMysqlConnection],
  [/[\\/]mysql2[\\/]lib[\\/](?:base[\\/])?pool\.js$/, guardMysqlPool],
  [/[\\/]better-sqlite3[\w-]*[\\/]lib[\\/]database\.js$/, guardSqlite],
];

/** Guards each copy of the drivers that is loaded, or will be, until the last app has called what this returns. */
export function guardDrivers(storage: ScopeStorage): () => void {
  const undo = (): void => {
    storages.delete(storage);
    if (storages.size === 0) undoPatches();
  };
  storages.add(storage);
  try {
    guardCopies();
  } catch (error) {
    undo();
    throw error;
  }
  return undo;
}

function guardCopies(): void {
  const load = createRequire(resolve('package.json'));
  if (load.cache === (Module as { _cache?: unknown })._cache) {
    patch<Loaded>('Node.js', Module.prototype, 'load', (module, args, send) => {
      const result = send(...args);
      try {
        guardFile(String(args[0]), module);
      } catch (error) {
        // The app's own import must not fail for a dry run's sake.
        if (currentDryRun()) throw error;
        new Logger('FluidScript').error(messageOf(error));
      }
      return result;
    });
  } else {
    // A loader such as Jest's tells of no later module. These two have no native code.
    for (const name of ['pg', 'mysql2']) {
      try {
        load(name);
      } catch {
        // The app does not have it.
      }
    }
  }
  for (const file of Object.keys(load.cache)) guardFile(file, load.cache[file]);
}

function guardFile(file: string, module: Loaded | undefined): void {
  if (typeof module?.exports === 'function')
    GUARDS.find(([pattern]) => pattern.test(file))?.[1](module.exports as never);
}
