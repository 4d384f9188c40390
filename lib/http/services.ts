import type { Approvals } from '../approval/approvals.js';
import type { Cluster } from '../cluster/cluster.js';
import type { Edits } from '../editing/edits.js';
import type { LiveLanguage } from '../language/live/live-language.js';
import type { Libraries } from '../loading/libraries.js';
import type { Metrics } from '../metrics/metrics.js';
import type { Settings } from '../options/settings.js';
import type { Runs } from '../runs/runs.js';
import type { Pipeline } from '../runtime/pipeline.js';
import type { Registry } from '../runtime/registry.js';
import type { MountedScript } from '../runtime/script.js';
import type { Store } from '../store/store.js';
import type { Tasks } from '../tasks/tasks.js';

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
