import type { Logger } from '@nestjs/common';
import type { Edits } from '../../library/editing/edits.js';
import type { Runs } from '../runs.js';
import type { Registry } from '../../execution/registry.js';
import type { EvaluationLoader } from '../../library/loading/evaluation.js';
import type { Store } from '../../store/store.js';

/** What approval works with. */
export interface ApprovalParts {
  registry: Registry;
  runs: Runs;
  edits: Edits;
  store: Store;
  approveSource: boolean;
  evaluations: EvaluationLoader;
  logger: Logger;
}
