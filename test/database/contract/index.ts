import { describe } from 'vitest';
import { bootOn } from '../support.js';
import { appRunners } from './app-runners.js';
import { attributes } from './attributes.js';
import { dryRuns } from './dry-runs.js';
import { endings } from './endings.js';
import { joining } from './joining.js';
import { remedies } from './remedies.js';
import { subscribers } from './subscribers.js';
import { tracing } from './tracing.js';
import { userTransactions } from './user-transactions.js';

/** What holds on every database. `create` gives TypeORM's options for an empty one. */
export function transactionContract(type, create) {
  const start = async (files?, settings?) => bootOn({ ...(await create()), ...settings?.database }, files, settings);
  for (const part of [
    joining,
    endings,
    userTransactions,
    attributes,
    dryRuns,
    subscribers,
    tracing,
    appRunners,
    remedies,
  ]) {
    describe(`${type}: ${part.name}`, () => part({ type, create, start }));
  }
}
