import type { ApiClient } from '../api-client.js';
import { CliError, EXIT } from '../exit.js';
import { SyncState } from './sync-state.js';
import type { LocalScript } from './local-scripts.js';
import { sourceOf, type Outcome } from './transfer.js';

interface PushOptions {
  isDryRun?: boolean;
  isForced?: boolean;
  reason?: string;
}

export class PushConflict extends CliError {
  constructor(readonly finding: string) {
    super(`${finding} Pull to another folder to compare, or overwrite with --force.`, EXIT.conflict);
  }
}

/** Never overwrites, unless forced, a text that this folder has not seen. */
export async function pushScript(
  client: ApiClient,
  { root, name, text }: Omit<LocalScript, 'path' | 'file'>,
  { isDryRun = false, isForced = false, reason }: PushOptions = {},
): Promise<Outcome> {
  const state = new SyncState(root, client.base, isDryRun);
  const remote = await client.findScript(name);
  const theirs = remote && sourceOf(remote);
  if (theirs === text) {
    await state.record(name, text);
    return { result: 'unchanged' };
  }
  // An application script is overridden, not overwritten.
  const replaced = remote?.library === 'user' ? theirs : undefined;
  const isExpected =
    (theirs !== undefined && state.knows(name, theirs)) || (replaced === undefined && !state.has(name));
  if (!isExpected && !isForced) {
    if (theirs !== undefined && state.isBase(name, text)) return { result: 'skipped', detail: "The app's is newer." };
    throw new PushConflict(
      theirs === undefined ? 'It was deleted in the app.' : 'The app has a text that you have not pulled.',
    );
  }
  if (isDryRun) return { result: replaced === undefined ? 'would create' : 'would update', source: text };

  const saved = await client.save(name, { source: text, reason }, remote?.revision ?? null);
  if ('status' in saved) {
    await state.recordProposal(name, text);
    return { result: 'pending-approval', detail: `Run ${saved.id}`, runId: saved.id, exitCode: EXIT.unfinished };
  }
  await state.record(name, text);
  return { result: replaced === undefined ? 'created' : 'updated' };
}
