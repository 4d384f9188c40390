import type { Logger } from '@nestjs/common';
import type { Runs } from '../runs.js';
import type { Pipeline } from '../../execution/pipeline.js';
import type { Store } from '../../store/store.js';
import type { Plans } from './plans.js';

export interface TaskParts {
  pipeline: Pipeline;
  runs: Runs;
  store: Store;
  plans: Plans;
  logger: Logger;
  isCluster: boolean;
}
