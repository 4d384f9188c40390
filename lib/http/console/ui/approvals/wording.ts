import type { RunSummary } from '../api/types.js';
import { me } from '../shell/session.js';

export function titleOf({ action, script, dryRun }: RunSummary): string {
  const title = { run: `Run ${script}`, eval: 'Evaluate code', save: `Save ${script}`, delete: `Delete ${script}` };
  return dryRun ? `${title[action]} as a dry run` : title[action];
}

export function requesterOf({ caller }: RunSummary): string {
  return caller?.name ?? 'system';
}

export function isEdit({ action }: RunSummary): boolean {
  return action === 'save' || action === 'delete';
}

/** The app takes names that differ only in case or form for one person. */
export function isOwn(request: RunSummary): boolean {
  const [requester, reader] = [requesterOf(request), me().name].map((name) =>
    name.normalize('NFKC').trim().toLowerCase(),
  );
  return requester === reader;
}
