import { Inject, Injectable } from '@nestjs/common';
import { AccessDeniedError } from '../../common/errors.js';
import type { UserRunRequest } from '../../runs/run-request.js';
import type { MountedScript } from '../../execution/script.js';
import type { RequestKey, Run } from '../../store/records.js';
import { isFinal } from '../../store/run-status.js';
import { Runs } from '../../runs/runs.js';
import { Approvals } from '../../runs/approval/approvals.js';
import type { HttpCaller } from '../access/http-caller.js';
import type { HostReply } from '../host/host-reply.js';
import type { Parsed } from '../request-schema.js';
import { DEFAULT_WAIT_MS, type RUN_BODY } from './bodies.js';
import { OpenRequests } from './open-requests.js';
import { seesSql, runView } from './visibility.js';

/** Most runs end within this, which spares them the cost of abort signals. */
const QUICK_RUN_MS = 100;

type RunBody = Parsed<typeof RUN_BODY> & { source?: string };

/** Starts a run, or asks for its approval, and answers with the run. */
@Injectable()
export class RunStarter {
  constructor(
    @Inject(Runs) private readonly runs: Runs,
    @Inject(Approvals) private readonly approvals: Approvals,
    @Inject(OpenRequests) private readonly openRequests: OpenRequests,
  ) {}

  /** Resolves with the run as soon as it is stored. */
  submit(script: MountedScript, body: RunBody, caller: HttpCaller, key: RequestKey | undefined): Promise<Run> {
    const { runs, approvals } = this;
    const { params = {}, dryRun = false, wait, reason, source, traceSql } = body;
    if (traceSql && !seesSql(caller)) throw new AccessDeniedError('traceSql needs the permission "edit" or "eval".');
    const runRequest: UserRunRequest = {
      script,
      params,
      caller: caller.identity,
      dryRun,
      reason,
      httpRequest: caller.request,
      source,
      traceSql,
      isDetached: wait === 0,
      key,
    };
    return approvals.isNeeded(runRequest) ? approvals.request(runRequest) : runs.submit(runRequest);
  }

  async answer(stored: Run, { wait = DEFAULT_WAIT_MS }: RunBody, caller: HttpCaller, reply: HostReply): Promise<void> {
    const run = stored.status === 'pending-approval' ? stored : await this.waitFor(stored, wait, reply);
    // A connection that is kept alive after the server has begun to close would hold the close up.
    reply.json(statusOf(run), runView(run, caller), this.openRequests.isClosing ? { Connection: 'close' } : undefined);
  }

  private async waitFor(queued: Run, ms: number, reply: HostReply): Promise<Run> {
    if (ms === 0) return queued;
    const run = await this.runs.wait(queued.id, Math.min(ms, QUICK_RUN_MS));
    if (isFinal(run.status) || ms <= QUICK_RUN_MS) return run;
    return this.openRequests.hold(reply.signal, (signal) => this.runs.wait(run.id, ms - QUICK_RUN_MS, signal));
  }
}

function statusOf({ status }: Run): number {
  if (!isFinal(status)) return 202;
  return status === 'succeeded' ? 200 : 422;
}
