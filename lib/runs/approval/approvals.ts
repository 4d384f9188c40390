import { InvalidOptionsError } from '../../common/errors.js';
import type { UserRunRequest } from '../run-request.js';
import type { Caller } from '../../execution/access.js';
import type { Run } from '../../store/records.js';
import { EditRequests, type EditRequest } from './edit-requests.js';
import type { ApprovalParts } from './parts.js';
import { PendingRequests } from './pending-requests.js';
import { RunRequests } from './run-requests.js';
import { StaleRequests } from './stale-requests.js';

/** The parts that exist only with a store. */
interface StoredParts {
  requests: PendingRequests;
  runs: RunRequests;
  edits: EditRequests;
  stale: StaleRequests;
}

/** Holds runs, evaluations and edits back until a second person has approved them. */
export class Approvals {
  readonly coversSource: boolean;
  private readonly partsIfStored: StoredParts | undefined;

  constructor(parts: ApprovalParts) {
    this.coversSource = parts.approveSource;
    const requests = parts.store && new PendingRequests(parts.store, parts.runs);
    this.partsIfStored = requests && {
      requests,
      runs: new RunRequests(parts, requests),
      edits: new EditRequests(parts, requests),
      stale: new StaleRequests(requests, parts.registry, parts.logger),
    };
  }

  async open(): Promise<void> {
    await this.partsIfStored?.stale.open();
  }

  close(): void {
    this.partsIfStored?.stale.close();
    this.partsIfStored?.requests.forgetSecrets();
  }

  isNeeded({ script, dryRun, source }: UserRunRequest): boolean {
    if (this.coversSource && source !== undefined) return true;
    const { approval } = script.security;
    return approval !== undefined && !(dryRun && approval.dryRun);
  }

  async request(request: UserRunRequest): Promise<Run> {
    return this.stored.stale.recheck(await this.stored.runs.add(request));
  }

  async requestEdit(edit: EditRequest): Promise<Run> {
    return this.stored.stale.recheck(await this.stored.edits.add(edit));
  }

  /** Resolves once the run is launched, or the edit is done. */
  async approve(id: string, by: Caller): Promise<Run> {
    const { requests, runs, edits } = this.stored;
    const request = await requests.get(id, by);
    return (request.action === 'save' || request.action === 'delete' ? edits : runs).approve(request, by);
  }

  async reject(id: string, by: Caller, reason?: string): Promise<Run> {
    const { requests } = this.stored;
    const message = `Rejected by ${JSON.stringify(by.name)}${reason ? `: ${reason}` : '.'}`;
    const error = { name: 'ApprovalRejected', code: 'APPROVAL_REJECTED', message };
    const step = { actor: by.name, action: 'reject', detail: reason };
    return requests.end(await requests.get(id, by), 'reject', error, step);
  }

  async withdraw(id: string, by: Caller): Promise<Run> {
    const { requests } = this.stored;
    const message = `Withdrawn by ${JSON.stringify(by.name)}.`;
    const error = { name: 'ScriptCancelledError', code: 'SCRIPT_CANCELLED', message };
    return requests.end(await requests.get(id), 'cancel', error, { actor: by.name, action: 'withdraw' });
  }

  private get stored(): StoredParts {
    if (this.partsIfStored) return this.partsIfStored;
    throw new InvalidOptionsError('A request for approval waits in the store. Set the `store` or the `http` option.');
  }
}
