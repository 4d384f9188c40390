import { createContext, Script } from 'node:vm';

const LIMIT_MS = 1000;
const call = new Script('work()');
const context = createContext({ work: undefined });

/** Gives undefined when synchronous work had to be stopped: a header's own `pattern` can backtrack for ever. */
export function withinTimeLimit<T>(work: () => T): T | undefined {
  context.work = work;
  try {
    return call.runInContext(context, { timeout: LIMIT_MS }) as T;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return undefined;
    throw error;
  } finally {
    context.work = undefined;
  }
}
