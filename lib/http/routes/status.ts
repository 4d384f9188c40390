import type { Integer, IsoTime } from '../../common/json-types.js';
import type { Problem } from '../../common/problem.js';
import type { StartupOutcome } from '../../execution/script-state.js';
import type { Permission } from '../../options/http-option.js';

export interface Me {
  name: string;
  roles: readonly string[];
  permissions: Permission[];
  mode: 'run-only' | 'full';
  profile: string;
  approveSource: boolean;
  /** Always true. Releases that ignore `Idempotency-Key` leave it out. */
  idempotencyKeys: boolean;
  /** The database clients that a dry run would cover. Left out if there are none. */
  coverage?: string[];
}

/** The answer of `GET status`: what this process holds in memory. Each `off` says why something does not run. */
export interface Status {
  problems: LoadProblem[];
  startup: StartupStep[];
  schedules: ScheduleStatus[];
  metrics: MetricStatus[];
  switches: SwitchStatus[];
}

export interface LoadProblem extends Problem {
  /** The script whose last good version stays in use. */
  script?: string;
}

export interface StartupStep extends Pick<StartupOutcome, 'ms' | 'detail'> {
  script: string;
  outcome: StartupOutcome['outcome'] | 'not-run';
}

export interface ScheduleStatus {
  script: string;
  cron: string;
  zone: string;
  next: IsoTime[];
  /** Of all the script's schedules together. */
  skippedTicks: Integer;
  off?: string;
}

export interface MetricStatus {
  script: string;
  name: string;
  help?: string;
  /** Absent until there is a reading. */
  time?: IsoTime;
  /** The first few. A value is text because JSON has no NaN or Infinity. */
  samples: { labels: Record<string, string>; value: string }[];
  sampleCount: Integer;
  error?: string;
  off?: string;
}

export interface SwitchStatus {
  script: string;
  description?: string;
  enabled: boolean;
  /** Whether the environment, the descriptor or the profile excludes it, so that no switch can turn it on. */
  locked: boolean;
  off?: string;
}
