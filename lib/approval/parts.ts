import type { Logger } from '@nestjs/common';
import type { Edits } from '../editing/edits.js';
import type { Runs } from '../runs/runs.js';
import type { Registry } from '../runtime/registry.js';
import type { MountedScript } from '../runtime/script.js';
import type { Store } from '../store/store.js';

/** What approval works with. */
export interface ApprovalParts {
  registry: Registry;
  runs: Runs;
  edits: Edits;
  store: Store | undefined;
  approveSource: boolean;
  loadEvaluation(source: string): Promise<MountedScript>;
  logger: Logger;
}
