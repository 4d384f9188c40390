export interface Limits {
  /** The largest script or helper, in bytes. */
  sourceBytes: number;
  /** How deep scripts may call or trigger each other. */
  callDepth: number;
  /** How long a synchronous function may hold the event loop. */
  blockingMs: number;
  /** The most log lines of one run. */
  logLines: number;
}

export const DEFAULT_LIMITS: Limits = { sourceBytes: 1024 * 1024, callDepth: 32, blockingMs: 1000, logLines: 1000 };
export const DEFAULT_TIMEOUT_MS = 5 * 60_000;
