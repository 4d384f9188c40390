import type { LogLevel } from '@nestjs/common';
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
  seq: number;
  time: string;
  level: LogLevel;
  message: string;
}

export interface RunError {
  name: string;
  message: string;
  code?: string;
  stack?: string;
  /** Where in the script's own text it was thrown. */
  line?: number;
  column?: number;
}

export interface Progress {
  done: number;
  total: number | null;
  /** An estimate, in `$RUN.each`. */
  secondsLeft?: number;
}

/** A run as lists show it. Every time is an ISO text. */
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
  createdAt: string;
  startedAt: string | null;
  finishedAt: string | null;
  /** In a cluster, the process that has or last had it. */
  replica?: string;
  /** Set once it has stored a checkpoint, from which it can be paused and resumed. */
  resumable?: true;
}

/** One run, as plain JSON data within bounds and with no secret in it. */
export interface Run extends RunSummary {
  params: Record<string, unknown>;
  result: unknown;
  /** Whether the result was cut to fit its limit. */
  resultCut: boolean;
  /** Of a dry run; or, for a request for approval, of the requester's last dry run of it. */
  changes: Change[] | null;
  /** The database clients that a dry run covered. Null for other runs, and for one that was stored without it. */
  coverage: string[] | null;
  /** One for each code. A warning may be added after the run's end. */
  warnings: RunWarning[];
  /** The text of an evaluation, or of what waits for approval. */
  source: string | null;
  /** The first statements of a run that asked for them, once it has ended, and how many there were in all. */
  queries?: Query[];
  queryCount?: number;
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
  time: string;
}

export interface NewRevision {
  script: string;
  /** The file, relative to the user library. */
  path: string;
  /** Null, like `source`, for a deletion. */
  revision: string | null;
  source: string | null;
  /** A caller's name, `system` for a call from code, or null for an edit on disk. */
  author: string | null;
}

export interface Revision extends NewRevision {
  id: string;
  time: string;
}

/** Newest first. `next` is the `cursor` of the following page. */
export interface Page<T> {
  items: T[];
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
  /** Their `logs` and `warnings` are left out, and go below. */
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
