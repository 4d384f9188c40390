import { Mutex } from '../../common/mutex.js';
import { AccessDeniedError, LimitExceededError, RunStateError } from '../../common/errors.js';
import { endFields } from '../ending.js';
import { runNotFound } from '../run-reader.js';
import type { Runs } from '../runs.js';
import { SYSTEM, type Caller } from '../../execution/access.js';
import type { NewAuditEntry, RequestKey, RunError, Run } from '../../store/records.js';
import type { Store } from '../../store/store.js';
import type { Params } from './exact-params.js';

const MAX_PENDING = 20;

/** Who does what to a request, as the audit says it. */
type Step = Pick<NewAuditEntry, 'actor' | 'action' | 'detail'>;

const requesterOf = ({ caller }: Run): string => caller?.name ?? SYSTEM;
const personOf = (name: string): string => name.normalize('NFKC').trim().toLowerCase();
const auditOf = ({ id, script }: Run, step: Step): NewAuditEntry[] => [
  { ...step, outcome: 'allowed', script, runId: id },
];

/** The requests that wait in the store. Each change of status is one write with its audit entry. */
export class PendingRequests {
  private readonly secrets = new Map<string, { requester: string; values: Params }>();
  private readonly mutexes = new Map<string, Mutex>();

  constructor(
    readonly store: Store,
    private readonly runs: Runs,
  ) {}

  /** One at a time for each requester, so that a burst cannot pass the limit. */
  async add(request: Run, key: RequestKey | undefined, secrets?: Params): Promise<void> {
    const requester = requesterOf(request);
    const mutex = this.mutexes.get(requester) ?? new Mutex();
    this.mutexes.set(requester, mutex);
    try {
      await mutex.run(() => this.write(request, key, secrets));
    } finally {
      if (!mutex.isTaken && this.mutexes.get(requester) === mutex) this.mutexes.delete(requester);
    }
  }

  secretsOf({ id }: Run): Params | undefined {
    return this.secrets.get(id)?.values;
  }

  /** `decider` must be someone other than the requester. */
  async get(id: string, decider?: Caller): Promise<Run> {
    const request = await this.store.run(id);
    if (!request) throw runNotFound(id);
    if (decider && personOf(decider.name) === personOf(requesterOf(request))) {
      throw new AccessDeniedError(
        `${JSON.stringify(decider.name)} made this request, so someone else must approve or reject it. Cancel it to withdraw it.`,
      );
    }
    if (request.status !== 'pending-approval') throw notPending(request);
    return request;
  }

  /** Of all who try to decide a request, in whichever process, one succeeds. The others get a RunStateError. */
  async decide(request: Run, patch: Partial<Run>, step: Step): Promise<Run> {
    const { id } = request;
    const isFirst = await this.store.transition(id, 'pending-approval', patch, { audit: auditOf(request, step) });
    this.secrets.delete(id);
    if (!isFirst) throw notPending((await this.store.run(id)) ?? request);
    return { ...request, ...patch };
  }

  /** Ends a request without running it. */
  async end(request: Run, transition: 'reject' | 'cancel', error: RunError, step: Step): Promise<Run> {
    const ended = await this.decide(request, endFields('pending-approval', { transition, error }), step);
    this.runs.announce(ended);
    return ended;
  }

  void(request: Run, why: string): Promise<Run> {
    const error = { name: 'ApprovalVoided', code: 'APPROVAL_VOIDED', message: `The request is void: ${why}` };
    return this.end(request, 'reject', error, { actor: SYSTEM, action: 'void', detail: why });
  }

  /** Voids a request that someone is trying to approve, and tells them why. */
  async refuse(request: Run, why: string): Promise<never> {
    throw notPending(await this.void(request, why));
  }

  forgetSecrets(): void {
    this.secrets.clear();
  }

  private async write(request: Run, key: RequestKey | undefined, secrets: Params | undefined): Promise<void> {
    const requester = requesterOf(request);
    await this.assertRoom(requester);
    const detail = [request.dryRun ? `${request.action} (dry)` : request.action, request.reason].filter(Boolean);
    const audit = auditOf(request, { actor: requester, action: 'request', detail: detail.join(': ') });
    if (secrets) this.secrets.set(request.id, { requester, values: secrets });
    try {
      await this.store.write({ newRuns: [request], audit, requestKeys: key && [{ ...key, runId: request.id }] });
      if (secrets) await this.store.pin(request.id);
    } catch (error) {
      this.secrets.delete(request.id);
      throw error;
    }
    this.runs.announce(request);
  }

  private async assertRoom(requester: string): Promise<void> {
    const { items } = await this.store.runs({ caller: requester, status: ['pending-approval'], limit: MAX_PENDING });
    if (items.length >= MAX_PENDING) {
      throw new LimitExceededError(
        'pendingRequests',
        `${JSON.stringify(requester)} has ${MAX_PENDING} requests waiting for approval. Cancel one, or have one decided.`,
      );
    }
    // Another process may have ended a request whose secrets are here.
    for (const [id, held] of this.secrets) {
      if (held.requester === requester && !items.some((item) => item.id === id)) this.secrets.delete(id);
    }
  }
}

function notPending({ id, status, error }: Run): RunStateError {
  const why = error && status === 'rejected' ? ` ${error.message}` : '';
  return new RunStateError(`Run ${id} is not waiting for approval: its status is "${status}".${why}`);
}
