import { AccessDeniedError, InvalidParamsError, RunStateError, ScriptLoadError } from '../../common/errors.js';
import type { UserRunRequest } from '../run-request.js';
import type { Caller } from '../../execution/access.js';
import { revisionOf } from '../../execution/revision.js';
import type { MountedScript } from '../../execution/script.js';
import type { Run } from '../../store/records.js';
import { statusAfter } from '../../store/run-status.js';
import { dryRunChanges } from './dry-run-changes.js';
import { assertHeldWhole, maskedNames, secretsOf } from './exact-params.js';
import type { ApprovalParts } from './parts.js';
import type { PendingRequests } from './pending-requests.js';
import { ownText, shownText } from './shown-text.js';
import { staleness, TEXT_CHANGED } from './stale-requests.js';

/** Requests to run a script or to evaluate source. */
export class RunRequests {
  constructor(
    private readonly parts: ApprovalParts,
    private readonly requests: PendingRequests,
  ) {}

  async add(runRequest: UserRunRequest): Promise<Run> {
    const { script, params } = runRequest;
    const draft = this.parts.runs.draft(runRequest);
    const secrets = secretsOf(script, params, draft.params);
    assertHeldWhole(script, params, draft.params, secrets);
    const changes = await dryRunChanges(this.requests.store, script, draft);
    const request: Run = { ...draft, status: 'pending-approval', source: shownText(script), changes };
    await this.requests.add(request, runRequest.key, secrets);
    return request;
  }

  async approve(request: Run, by: Caller): Promise<Run> {
    const { runs } = this.parts;
    const runRequest = await this.runRequestOf(request);
    try {
      runs.draft(runRequest);
    } catch (error) {
      // The same text can stand under other roles or parameters, by the descriptor or the app's options.
      if (!(error instanceof AccessDeniedError || error instanceof InvalidParamsError)) throw error;
      return this.requests.refuse(request, error.message);
    }
    runs.assertRoom();
    const patch = { status: statusAfter(request.status, 'approve'), approvedBy: by.name };
    const approved = await this.requests.decide(request, patch, { actor: by.name, action: 'approve' });
    // It holds the version that was checked, whatever has been saved since.
    runs.launch(approved, runRequest);
    return approved;
  }

  /** Made from the record alone, secrets aside, so that what runs is what the approver saw. */
  private async runRequestOf(request: Run): Promise<UserRunRequest> {
    const secrets = this.requests.secretsOf(request);
    const isEvaluation = request.action === 'eval';
    const script = await (isEvaluation ? this.evaluationOf(request) : this.scriptOf(request));
    if (!secrets && maskedNames(script, request.params).length > 0) {
      // Whoever decided it a moment ago took the secrets, and that is the better answer.
      await this.requests.get(request.id);
      throw new RunStateError(
        `Run ${request.id} has a secret parameter, which only the process that took the request holds. ` +
          'Approve it through that process, or reject it and have it asked again.',
      );
    }
    return {
      script,
      // A copy, since a script may change what it is given.
      params: { ...JSON.parse(JSON.stringify(request.params)), ...secrets },
      caller: request.caller!,
      dryRun: request.dryRun,
      reason: request.reason ?? undefined,
      source: isEvaluation ? script.text : undefined,
    };
  }

  private async scriptOf(request: Run): Promise<MountedScript> {
    const script = this.parts.registry.find(request.script);
    const why = staleness(request, script);
    return why ? this.requests.refuse(request, why) : script!;
  }

  private async evaluationOf(request: Run): Promise<MountedScript> {
    let script: MountedScript;
    try {
      script = await this.parts.evaluations.load(ownText(request.source ?? '', request.revision));
    } catch (error) {
      if (!(error instanceof ScriptLoadError)) throw error;
      return this.requests.refuse(request, error.message);
    }
    return revisionOf(script) === request.revision ? script : this.requests.refuse(request, TEXT_CHANGED);
  }
}
