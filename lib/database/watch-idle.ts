export interface Activity {
  /** Counts the statements that have ended. */
  readonly progress: number;
  readonly isBusy: boolean;
}

/**
 * Tells `check` at each tick for how long the connection has sent nothing. Settles when `check` returns a value or
 * throws, or else with `until`.
 */
export function watchIdle<T>(
  connection: Activity,
  tickMs: number,
  check: (idleMs: number) => T | undefined,
  until?: Promise<T>,
): Promise<T> {
  let [idleMs, progress] = [0, connection.progress];
  let timer: NodeJS.Timeout;
  return new Promise<T>((resolve, reject) => {
    timer = setInterval(() => {
      idleMs = connection.isBusy || progress !== connection.progress ? 0 : idleMs + tickMs;
      progress = connection.progress;
      try {
        const outcome = check(idleMs);
        if (outcome !== undefined) resolve(outcome);
      } catch (error) {
        reject(error);
      }
    }, tickMs);
    until?.then(resolve, reject);
  }).finally(() => clearInterval(timer));
}
