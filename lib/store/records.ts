import type { LogLevel } from '@nestjs/common';
import type { Integer, IsoTime } from '../common/json-types.js';
import type { Change } from '../database/change-log.js';
import type { Query } from '../database/query-log.js';
import type { Caller } from '../execution/access.js';
import type { RunWarning } from '../execution/run-output.js';
import type { TriggerKind } from '../execution/execution.js';
import type { RunStatus } from './run-status.js';

// A record, so that the compiler notices a kind that is missing.
const TRIGGERS: Record<TriggerKind, true> = {
  call: true,
  script: true,
  startup: true,
  shutdown: true,
  schedule: true,
  event: true,
  queue: true,
  http: true,
  metric: true,
};
export const TRIGGER_KINDS = Object.keys(TRIGGERS) as TriggerKind[];

export const DEFAULT_PAGE = 50;
export const MAX_PAGE = 200;
export const LAST_LOG_SEQ = 2 ** 31 - 1;

/** A save or a delete is a run only while `approveSource` makes it wait for approval. */
export type RunAction = 'run' | 'eval' | 'save' | 'delete';

export interface LogLine {
  /** Counts a run's lines from 1. */
  seq: Integer;
  time: IsoTime;
  level: LogLevel;
  message: string;
}

export interface RunError {
  name: string;
  message: string;
  code?: string;
  stack?: string;
  /** Where in the script's own text it was thrown. */
  line?: Integer;
  column?: Integer;
}

export interface Progress {
  done: number;
  total: number | null;
  /** An estimate, in `$RUN.each`. */
  secondsLeft?: number;
}

/** A run as lists show it. */
export interface RunSummary {
  id: string;
  action: RunAction;
  script: string;
  /** The hash of the text, helpers included. */
  revision: string;
  trigger: TriggerKind;
  /** Null for the system. */
  caller: Caller | null;
  reason: string | null;
  approvedBy: string | null;
  dryRun: boolean;
  status: RunStatus;
  error: RunError | null;
  progress: Progress | null;
  createdAt: IsoTime;
  startedAt: IsoTime | null;
  finishedAt: IsoTime | null;
  /** In a cluster, the process that has or last had it. */
  replica?: string;
  /** Whether it has a checkpoint, from which it can be resumed after a pause or a failure. */
  resumable?: true;
}

/** One run, as plain JSON data within bounds and with no secret in it. */
export interface Run extends RunSummary {
  /** Secret ones are masked. */
  params: Record<string, unknown>;
  result: unknown;
  /** Whether the result was cut to fit its limit. */
  resultCut: boolean;
  /** What a dry run wrote and undid, through the clients in `coverage`. A request for approval has its last dry run's. */
  changes: Change[] | null;
  /**
   * The database clients that a dry run covered. Empty if it covered no database.
   * Null for other runs, and for a dry run that an earlier release stored.
   */
  coverage: string[] | null;
  /** One for each code. Some, such as `LATE_WRITE_REFUSED`, may be added after the run has ended. */
  warnings: RunWarning[];
  /** The text of an evaluation, or of what waits for approval. */
  source: string | null;
  /** The first statements of a run that asked for them, once it has ended, and how many there were in all. */
  queries?: Query[];
  queryCount?: Integer;
  logs: LogLine[];
}

export interface NewAuditEntry {
  /** A caller's name, `system`, or null when nobody was signed in. */
  actor: string | null;
  /** `run`, `eval`, `save`, `delete`, `enable`, `disable`, `cancel`, `request`, `approve`, `reject`, `view`, … */
  action: string;
  outcome: 'allowed' | 'refused';
  script?: string | null;
  runId?: string | null;
  detail?: string | null;
}

export interface AuditEntry extends Required<NewAuditEntry> {
  id: string;
  time: IsoTime;
}

export interface NewRevision {
  script: string;
  /** The file, relative to the user library. */
  path: string;
  revision: string | null;
  /** Null for a deletion, as `revision` is. */
  source: string | null;
  /** A caller's name, `system` for a call from code, or null for an edit on disk. */
  author: string | null;
}

export interface Revision extends NewRevision {
  id: string;
  time: IsoTime;
}

/** Newest first. */
export interface Page<T> {
  items: T[];
  /** The `cursor` of the following page. */
  next?: string;
}

export interface PageQuery {
  cursor?: string;
  /** Default 50, at most 200. */
  limit?: number;
}

export interface RunQuery extends PageQuery {
  script?: string;
  status?: RunStatus[];
  trigger?: TriggerKind;
  caller?: string;
  dryRun?: boolean;
  since?: string;
  until?: string;
  /** Only what this caller started, and the runs (action `run`) of these scripts. */
  visibleTo?: { caller: string; scripts: string[] };
}

export interface AuditQuery extends PageQuery {
  actor?: string;
  action?: string;
  outcome?: NewAuditEntry['outcome'];
  script?: string;
  since?: string;
  until?: string;
}

/** Hashes of an `Idempotency-Key` with its caller, and of what the request asked for. */
export interface RequestKey {
  id: string;
  digest: string;
}

/** Written whole or not at all. */
export interface Batch {
  /** Their `logs` are left out, and go below. */
  newRuns?: Run[];
  /** Changes to runs that were written earlier. */
  runUpdates?: ({ id: string } & Partial<Omit<Run, 'logs' | 'warnings'>>)[];
  logs?: { runId: string; lines: LogLine[] }[];
  /** A run keeps the first warning of each code. */
  warnings?: { runId: string; warning: RunWarning }[];
  /** The batch is refused if the store has one of them already. */
  requestKeys?: (RequestKey & { runId: string })[];
  audit?: NewAuditEntry[];
  revisions?: NewRevision[];
  switches?: { script: string; enabled: boolean }[];
}
