import type { MountedScript } from '../../execution/script.js';
import type { Run } from '../../store/records.js';
import type { Store } from '../../store/store.js';
import { differences, maskedNames } from './exact-params.js';

const MAX_EXAMINED = 20;

/** The changes of the requester's last successful dry run of the same text with the same parameters. */
export async function dryRunChanges(store: Store, script: MountedScript, request: Run): Promise<Run['changes']> {
  // Nothing is kept of a dry run's secrets, so nobody can tell whether they were the same.
  if (request.dryRun || !request.caller || maskedNames(script, request.params).length > 0) return null;
  const { items } = await store.runs({
    script: request.script,
    caller: request.caller.name,
    dryRun: true,
    status: ['succeeded'],
    limit: MAX_EXAMINED,
  });
  for (const { id, action, revision } of items) {
    if (action !== request.action || revision !== request.revision) continue;
    const run = await store.run(id);
    if (!run || maskedNames(script, run.params).length > 0) continue;
    if (differences(script, request.params, run.params).length === 0) return run.changes;
  }
  return null;
}
