import type { Run } from '../../store/records.js';

/** Plain ASCII, so that no script's name can break out of a header or name a path. */
export function csvName({ script, id, resultCut }: Run): string {
  const stem = `${script.slice(0, 60)}-${id}`.replace(/[^A-Za-z0-9]+/g, '-').replace(/^-/, '');
  return `${stem}${resultCut ? '-partial' : ''}.csv`;
}
