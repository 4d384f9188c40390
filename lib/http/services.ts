import type { Approvals } from '../runs/approval/approvals.js';
import type { Cluster } from '../runs/cluster/cluster.js';
import type { Edits } from '../library/editing/edits.js';
import type { LiveLanguage } from '../library/language/live/live-language.js';
import type { Libraries } from '../library/loading/libraries.js';
import type { Metrics } from '../runs/metrics/metrics.js';
import type { Settings } from '../options/settings.js';
import type { Runs } from '../runs/runs.js';
import type { Pipeline } from '../execution/pipeline.js';
import type { Registry } from '../execution/registry.js';
import type { MountedScript } from '../execution/script.js';
import type { Store } from '../store/store.js';
import type { Tasks } from '../runs/tasks/tasks.js';

export const HTTP_SERVICES = Symbol('FluidScriptHttpServices');

/** What the routes work with. */
export interface HttpServices {
  readonly settings: Settings & { http: NonNullable<Settings['http']> };
  readonly registry: Registry;
  readonly libraries: Libraries;
  readonly pipeline: Pipeline;
  readonly store: Store;
  readonly runs: Runs;
  readonly edits: Edits;
  readonly approvals: Approvals;
  readonly metrics: Metrics;
  readonly tasks: Tasks;
  readonly cluster: Cluster | undefined;
  language(): Promise<LiveLanguage>;
  /** A preview loads no npm package, and is for a request for approval only. */
  loadEvaluation(source: string, isPreview: boolean): Promise<MountedScript>;
}
