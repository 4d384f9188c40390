import { createContext, Script, type Context } from 'node:vm';

let runner: { call: Script; context: Context } | undefined;

/** Runs synchronous work, and gives undefined if it had to be stopped. */
export function withinTime<T>(limitMs: number, work: () => T): T | undefined {
  const { call, context } = (runner ??= { call: new Script('work()'), context: createContext() });
  context.work = work;
  try {
    return call.runInContext(context, { timeout: Math.ceil(limitMs), displayErrors: false }) as T;
  } catch (error) {
    if ((error as { code?: string }).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return undefined;
    throw error;
  } finally {
    context.work = undefined;
  }
}
