export interface Limits {
  /** The largest script or helper, in bytes. */
  sourceBytes: number;
  /** The largest parameters of a run that comes over HTTP or is started in the background, as JSON. */
  paramsBytes: number;
  /** How much of a result is stored and shown, as JSON. */
  resultBytes: number;
  /** The most runs at once that came over HTTP or were started in the background. */
  runsInFlight: number;
  /** The most live logs open at once. */
  openStreams: number;
  /** How deep scripts may call or trigger each other. */
  callDepth: number;
  /** How long a synchronous function may hold the event loop. */
  blockingMs: number;
  /** A run that is growing the heap is stopped past this share of the heap's limit. 1 switches that off. */
  heapShare: number;
  /** The most log lines of one run. */
  logLines: number;
}

export const DEFAULT_LIMITS: Limits = {
  sourceBytes: 1024 * 1024,
  paramsBytes: 1024 * 1024,
  resultBytes: 2 * 1024 * 1024,
  runsInFlight: 100,
  openStreams: 100,
  callDepth: 32,
  blockingMs: 1000,
  heapShare: 0.85,
  logLines: 1000,
};
export const DEFAULT_TIMEOUT_MS = 5 * 60_000;

/** Of a log, in characters. */
export const MAX_LINE_LENGTH = 10_000;
