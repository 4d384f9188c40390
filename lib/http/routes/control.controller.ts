import { Inject, Post } from '@nestjs/common';
import { AccessDeniedError } from '../../common/errors.js';
import type { Run } from '../../store/records.js';
import { Approvals } from '../../runs/approval/approvals.js';
import { TaskControl } from '../../runs/tasks/task-control.js';
import { Needs, CurrentCaller, type HttpCaller } from '../access/http-caller.js';
import { JsonBody, OnlyPathParam, PathParam } from '../input.js';
import { RUN } from '../openapi/answers.js';
import { Documented, type RouteDetails } from '../openapi/operation.js';
import type { Parsed } from '../request-schema.js';
import { REASON_BODY } from './bodies.js';
import { assertRunId, hasStarted, runView, Visibility } from './visibility.js';

const CONTROL: RouteDetails = { 200: RUN, errors: [404, 409, 429, 503], needs: '`edit`, or having started the run' };
const RESUME = {
  ...CONTROL,
  needs: '`edit`, or having started the run and still holding `run` or `eval`; and roles that may run the script now',
};
const DECISION = { ...CONTROL, needs: '`approve`, and not being the one who asked' };

/** Cancels, pauses, resumes, approves and rejects runs. */
export class ControlController {
  constructor(
    @Inject(Approvals) private readonly approvals: Approvals,
    @Inject(TaskControl) private readonly control: TaskControl,
    @Inject(Visibility) private readonly visibility: Visibility,
  ) {}

  @Post('api/runs/:id/cancel')
  @Needs()
  @Documented('cancelRun', 'Cancel a run', CONTROL)
  async cancel(@OnlyPathParam('id') id: string, @CurrentCaller() caller: HttpCaller): Promise<Run> {
    const run = await this.controllable(id, caller);
    const isPending = run.status === 'pending-approval';
    const ended = await (isPending
      ? this.approvals.withdraw(id, caller.identity)
      : this.control.cancel(run, caller.identity));
    return runView(ended, caller);
  }

  @Post('api/runs/:id/pause')
  @Needs()
  @Documented('pauseRun', 'Pause a run at its next checkpoint', CONTROL)
  async pause(@OnlyPathParam('id') id: string, @CurrentCaller() caller: HttpCaller): Promise<Run> {
    const run = await this.controllable(id, caller);
    return runView(await this.control.pause(run, caller.identity), caller);
  }

  @Post('api/runs/:id/resume')
  @Needs()
  @Documented('resumeRun', 'Resume a paused or failed task from its checkpoint', RESUME)
  async resume(@OnlyPathParam('id') id: string, @CurrentCaller() caller: HttpCaller): Promise<Run> {
    const run = await this.controllable(id, caller);
    const needed = run.action === 'eval' ? 'eval' : 'run';
    if (!caller.permissions.has('edit') && !caller.permissions.has(needed)) {
      throw new AccessDeniedError(`Resuming this run needs the permission "${needed}" or "edit".`);
    }
    return runView(await this.control.resume(run, caller.identity), caller);
  }

  @Post('api/runs/:id/approve')
  @Needs('approve')
  @Documented('approveRun', 'Approve a request', DECISION)
  async approve(@OnlyPathParam('id') id: string, @CurrentCaller() caller: HttpCaller): Promise<Run> {
    assertRunId(id);
    return this.approvals.approve(id, caller.identity);
  }

  @Post('api/runs/:id/reject')
  @Needs('approve')
  @Documented('rejectRun', 'Reject a request', DECISION)
  async reject(
    @PathParam('id') id: string,
    @JsonBody(REASON_BODY) { reason }: Parsed<typeof REASON_BODY>,
    @CurrentCaller() caller: HttpCaller,
  ): Promise<Run> {
    assertRunId(id);
    return this.approvals.reject(id, caller.identity, reason);
  }

  private async controllable(id: string, caller: HttpCaller): Promise<Run> {
    const run = await this.visibility.anyRun(id);
    if (caller.permissions.has('edit') || hasStarted(caller, run)) return run;
    throw new AccessDeniedError('Controlling a run that someone else started needs the permission "edit".');
  }
}
