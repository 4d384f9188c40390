import type { UserRunRequest } from '../run-request.js';
import type { Caller } from '../../execution/access.js';
import type { Run } from '../../store/records.js';
import { EditRequests, type EditRequest } from './edit-requests.js';
import type { ApprovalParts } from './parts.js';
import { PendingRequests } from './pending-requests.js';
import { RunRequests } from './run-requests.js';
import { StaleRequests } from './stale-requests.js';

/** Whether the script's own header holds this run back. */
export function needsApproval({ script, dryRun }: UserRunRequest): boolean {
  const { approval } = script.security;
  return approval !== undefined && !(dryRun && approval.dryRun);
}

/** Holds runs, evaluations and edits back until a second person has approved them. */
export class Approvals {
  readonly coversSource: boolean;
  private readonly requests: PendingRequests;
  private readonly runs: RunRequests;
  private readonly edits: EditRequests;
  private readonly stale: StaleRequests;

  constructor(parts: ApprovalParts) {
    this.coversSource = parts.approveSource;
    this.requests = new PendingRequests(parts.store, parts.runs);
    this.runs = new RunRequests(parts, this.requests);
    this.edits = new EditRequests(parts, this.requests);
    this.stale = new StaleRequests(this.requests, parts.registry, parts.logger);
  }

  async open(): Promise<void> {
    await this.stale.open();
  }

  close(): void {
    this.stale.close();
    this.requests.forgetSecrets();
  }

  isNeeded(request: UserRunRequest): boolean {
    return (this.coversSource && request.source !== undefined) || needsApproval(request);
  }

  async request(request: UserRunRequest): Promise<Run> {
    return this.stale.recheck(await this.runs.add(request));
  }

  async requestEdit(edit: EditRequest): Promise<Run> {
    return this.stale.recheck(await this.edits.add(edit));
  }

  /** Resolves once the run is launched, or the edit is done. */
  async approve(id: string, by: Caller): Promise<Run> {
    const request = await this.requests.get(id, by);
    return (request.action === 'save' || request.action === 'delete' ? this.edits : this.runs).approve(request, by);
  }

  async reject(id: string, by: Caller, reason?: string): Promise<Run> {
    const message = `Rejected by ${JSON.stringify(by.name)}${reason ? `: ${reason}` : '.'}`;
    const error = { name: 'ApprovalRejected', code: 'APPROVAL_REJECTED', message };
    const step = { actor: by.name, action: 'reject', detail: reason };
    return this.requests.end(await this.requests.get(id, by), 'reject', error, step);
  }

  async withdraw(id: string, by: Caller): Promise<Run> {
    const message = `Withdrawn by ${JSON.stringify(by.name)}.`;
    const error = { name: 'ScriptCancelledError', code: 'SCRIPT_CANCELLED', message };
    return this.requests.end(await this.requests.get(id), 'cancel', error, { actor: by.name, action: 'withdraw' });
  }
}
