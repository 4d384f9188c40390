/** What the exported functions need of each open app. */
export interface OpenApp {
  isDryRun(): boolean;
  outside<T>(work: () => T): T;
}

/** Shared, because one process can load both the ES module and the CommonJS build. */
const holder = globalThis as { [key: symbol]: Set<OpenApp> | undefined };
export const openApps = (holder[Symbol.for('nestjs-fluid-script.openApps')] ??= new Set());

/** True in any code that a dry run set off, even after the dry run has ended. */
export function isDryRun(): boolean {
  for (const app of openApps) if (app.isDryRun()) return true;
  return false;
}

/** Does `work` apart from the current run, its transaction and its dry run. What `work` writes is kept. */
export function outsideRun<T>(work: () => PromiseLike<T>): Promise<T>;
export function outsideRun<T>(work: () => T): T;
export function outsideRun(work: () => unknown): unknown {
  const start = (): unknown => {
    const result = work() as Partial<PromiseLike<unknown>> | undefined;
    // A query builder, such as Knex's, sends nothing until it is awaited, and that would be inside the run.
    return typeof result?.then === 'function' && !(result instanceof Promise)
      ? new Promise((resolve, reject) => void result.then!(resolve, reject))
      : result;
  };
  return [...openApps].reduce((inner, app) => () => app.outside(inner), start)();
}
