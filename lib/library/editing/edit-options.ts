import { EditConflictError } from '../../common/errors.js';
import { SYSTEM, type Caller } from '../../execution/access.js';
import { revisionOf } from '../../execution/revision.js';
import type { Script } from '../../execution/script.js';
import type { NewAuditEntry } from '../../store/records.js';

export interface EditOptions {
  /** Undefined for a call from code. */
  by?: Caller;
  approvedBy?: string;
  reason?: string | null;
  /** The revision that the script must have, `*` if it must exist, or null if it must not. */
  ifMatch?: string | null;
}

export const authorOf = ({ by }: EditOptions): string => by?.name ?? SYSTEM;

export function assertMatch(name: string, current: Script | undefined, { ifMatch }: EditOptions): void {
  if (ifMatch === undefined) return;
  if (!current) {
    if (ifMatch === null) return;
    throw new EditConflictError(`Script "${name}" does not exist any more. Save it as a new one.`);
  }
  if (ifMatch === '*' || ifMatch === revisionOf(current)) return;
  const cause = ifMatch === null ? 'exists already' : 'has changed since it was read';
  throw new EditConflictError(`Script "${current.name}" ${cause}. Read it, and make the change on top of that text.`);
}

export function auditOf(action: string, script: string, options: EditOptions, revision?: string): NewAuditEntry {
  const { approvedBy, reason } = options;
  const facts = [
    revision && `revision ${revision}`,
    approvedBy && `approved by ${approvedBy}`,
    reason && `reason: ${reason}`,
  ];
  const detail = facts.filter(Boolean).join(', ') || null;
  return { actor: authorOf(options), action, outcome: 'allowed', script, detail };
}
