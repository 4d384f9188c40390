import { setImmediate as nextTurn } from 'node:timers/promises';
import type { QueryRunner } from 'typeorm';
import { TransactionError } from '../../../common/errors.js';
import { Catalog } from '../../catalog.js';
import { AppRunner } from './app-runner.js';
import { streamFromMemory } from './joined-runner.js';
import { override } from '../../../common/override.js';
import { liveScope, NO_SCOPE, suspendedIn, type Scope } from '../../scope.js';
import type { RunnerTarget, TypeOrmSource } from './source.js';
import { isPlainRead } from '../../sql/plain-read.js';
import { CALLS, callAsPartOf, type Call } from './transaction-calls.js';
import type { Transaction } from '../../transaction.js';

const CHANGES_SCHEMA = /^\s*(?:CREATE(?!\s+TEMP)|ALTER)\s/i;

type Name = (typeof CALLS)[number] | 'stream' | 'release';

/**
 * Brings the query runners that the app made outside a run into the transaction of whoever calls them. They may be
 * older than any patch, so their class is guarded.
 */
export class RunnerGuard {
  private readonly appRunners = new WeakMap<QueryRunner, AppRunner>();
  private readonly guarded = nextTurn();

  constructor(readonly source: TypeOrmSource) {}

  /** Returns the way to undo it. */
  install(prototype: QueryRunner): () => void {
    const { source } = this;
    const route = this.route.bind(this);
    let isInstalled = true;
    const restores = [...CALLS, 'stream' as const, 'release' as const].map((name) => {
      const original = prototype[name] as Call;
      return override(prototype, name, function (this: QueryRunner, ...args: unknown[]): Promise<unknown> {
        const isOurs = isInstalled && (this as { driver?: unknown }).driver === source.dataSource.driver;
        if (!isOurs || source.owns(this)) return original.apply(this, args);
        return route(this, name, args, () => original.apply(this, args));
      } as never);
    });
    return () => {
      isInstalled = false;
      for (const undo of restores) undo();
    };
  }

  appRunnerFor(runner: QueryRunner): AppRunner {
    let appRunner = this.appRunners.get(runner);
    if (!appRunner) this.appRunners.set(runner, (appRunner = new AppRunner(this.source, runner, this.guarded)));
    return appRunner;
  }

  private route(runner: QueryRunner, name: Name, args: unknown[], original: () => Promise<unknown>): Promise<unknown> {
    const { source } = this;
    const app = this.appRunnerFor(runner);
    if (name === 'release') return source.gate ? original() : app.release(original as () => Promise<void>);
    if (name === 'query' && CHANGES_SCHEMA.test(String(args[0]))) Catalog.doubt(source);
    const given = source.storage.getStore() ?? NO_SCOPE;
    if (given.callback?.connection.client === runner && !given.callback.isOver) return original();
    try {
      const scope = liveScope(given);
      const destination = this.destinationOf(app, scope, name === 'query' ? String(args[0]) : undefined);
      if (destination) {
        if (name === 'stream') return Reflect.apply(streamFromMemory, runner, args);
        return callAsPartOf(runner, ...destination, name, args);
      }
    } catch (error) {
      return Promise.reject(error);
    }
    const send = name === 'query' || name === 'stream' ? () => app.admit(String(args[0]), original) : original;
    const sending = source.gate ? source.gate.admit(send) : send();
    if (name === 'startTransaction' && given.begun && source.dialect) {
      const ended = new Promise((resolve) => app.notifyAtEnd([async () => resolve(undefined)]));
      source.storage.enterWith({ ...given, begun: given.begun.add(() => app.commits(), sending, ended) });
    }
    return sending;
  }

  /** Undefined for a call that is the app's own. */
  private destinationOf(
    app: AppRunner,
    scope: Scope,
    sql: string | undefined,
  ): [RunnerTarget, Transaction] | undefined {
    const { source } = this;
    const { transaction, suspended } = scope;
    if (!transaction && !suspended) return undefined;
    const { isTransactionActive } = app.runner;
    if (transaction && (source.gate || !source.dialect || (scope.isIndependent && isTransactionActive))) {
      return [source.targetIn(scope), transaction];
    }
    const holder = suspendedIn(scope).find((each) => each.knownSavepointOn(app));
    if (holder && (transaction || !isTransactionActive)) throw heldByCaller(source.name);
    if (holder) return [app, holder];
    if (!transaction) return undefined;
    // A mere read must not keep a shared runner from the app for the rest of the run.
    const isHarmless = !isTransactionActive && sql !== undefined && isPlainRead(sql);
    if (isHarmless && !transaction.isOver && !transaction.connections.some((each) => each.source === source)) {
      return undefined;
    }
    source.hasLentRunner = true;
    return [app, transaction];
  }
}

function heldByCaller(dataSource: string): TransactionError {
  return new TransactionError(
    `This query runner of the data source "${dataSource}" is in use by the transaction of a calling script, which has ` +
      'been suspended. Let the script join that transaction, or make a new query runner for this work.',
  );
}
