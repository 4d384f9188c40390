import { randomUUID } from 'node:crypto';
import type { EditOptions } from '../../library/editing/edit-options.js';
import { EditConflictError, FluidScriptError, messageOf, StoreError } from '../../common/errors.js';
import { callerOf, type Caller } from '../../execution/access.js';
import { revisionOf } from '../../execution/revision.js';
import type { RequestKey, Run } from '../../store/records.js';
import { statusAfter } from '../../store/run-status.js';
import { endFields, type Ending } from '../ending.js';
import { newRecord } from '../new-record.js';
import type { ApprovalParts } from './parts.js';
import type { PendingRequests } from './pending-requests.js';
import { ownText, shownText } from './shown-text.js';
import { staleness, TEXT_CHANGED } from './stale-requests.js';

export interface EditRequest {
  name: string;
  /** Null for a delete. */
  source: string | null;
  by: Caller;
  ifMatch?: string | null;
  reason?: string;
  key?: RequestKey;
}

/** Requests to save or delete a script. Their one parameter, `replaces`, is the revision that they were made against. */
export class EditRequests {
  constructor(
    private readonly parts: ApprovalParts,
    private readonly requests: PendingRequests,
  ) {}

  async add({ name, source, by, ifMatch, reason, key }: EditRequest): Promise<Run> {
    const { edits, registry } = this.parts;
    const options = { by, ifMatch };
    const saved = await (source === null ? edits.checkRemoval(name, options) : edits.preview(name, source, options));
    const current = registry.find(name);
    const shown = saved ?? current;
    const action = source === null ? 'delete' : 'save';
    const request = newRecord(action, current?.name ?? name, shown ? revisionOf(shown) : '', {
      id: randomUUID(),
      trigger: 'http',
      caller: callerOf(by),
      reason: reason ?? null,
      dryRun: false,
      status: 'pending-approval',
      params: { replaces: current ? revisionOf(current) : null },
      source: shown ? shownText(shown) : null,
    });
    await this.requests.add(request, key);
    return request;
  }

  async approve(request: Run, by: Caller): Promise<Run> {
    const ifMatch = request.params.replaces as string | null;
    const options: EditOptions = { by: request.caller!, approvedBy: by.name, ifMatch };
    const why = staleness(request, this.parts.registry.find(request.script)) ?? (await this.fault(request, options));
    if (why) return this.requests.refuse(request, why);
    const status = statusAfter(request.status, 'approveEdit');
    const patch = { status, approvedBy: by.name, startedAt: new Date().toISOString() };
    const running = await this.requests.decide(request, patch, { actor: by.name, action: 'approve' });
    const ending = endFields(status, await this.apply(request, options));
    await this.requests.store
      .transition(request.id, status, ending)
      .catch((error) => this.parts.logger.error(`Cannot record how run ${request.id} ended: ${messageOf(error)}`));
    const ended = { ...running, ...ending };
    this.parts.runs.announce(ended);
    return ended;
  }

  /** Why the edit can no longer be made as it was asked. */
  private async fault({ action, script, source, revision }: Run, options: EditOptions): Promise<string | void> {
    const { edits } = this.parts;
    try {
      if (action === 'delete') await edits.checkRemoval(script, options);
      else if ((await edits.check(script, ownText(source!, revision), options)) !== revision) return TEXT_CHANGED;
    } catch (error) {
      if (error instanceof StoreError || !(error instanceof FluidScriptError)) throw error;
      return error instanceof EditConflictError ? TEXT_CHANGED : error.message;
    }
  }

  private async apply({ action, script, source, revision }: Run, options: EditOptions): Promise<Ending> {
    const { edits } = this.parts;
    try {
      if (action === 'delete') await edits.remove(script, options);
      else await edits.save(script, ownText(source!, revision), options);
      return { transition: 'succeed' };
    } catch (error) {
      const { name, code } = error instanceof FluidScriptError ? error : { name: 'Error', code: undefined };
      return { transition: 'fail', error: { name, code, message: messageOf(error) } };
    }
  }
}
