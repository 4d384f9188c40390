import { Inject, Post } from '@nestjs/common';
import { AccessDeniedError } from '../../common/errors.js';
import type { Run } from '../../store/records.js';
import { Approvals } from '../../runs/approval/approvals.js';
import { TaskControl } from '../../runs/tasks/task-control.js';
import { Needs, Who, type HttpCaller } from '../access/http-caller.js';
import { JsonBody, PathParam, Replier } from '../input.js';
import { RUN } from '../openapi/answers.js';
import { Documented, type RouteDetails } from '../openapi/operation.js';
import type { Reply } from '../reply.js';
import type { Parsed } from '../request-schema.js';
import { NO_BODY, REASON_BODY } from './bodies.js';
import { assertRunId, hasStarted, shownRun, Visibility } from './visibility.js';

const CONTROL: RouteDetails = { 200: RUN, errors: [404, 409, 429, 503], needs: '`edit`, or having started the run' };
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
  async cancel(
    @PathParam('id') id: string,
    @JsonBody(NO_BODY) _body: object,
    @Who() who: HttpCaller,
    @Replier() reply: Reply,
  ): Promise<void> {
    const run = await this.controlled(id, who);
    const isPending = run.status === 'pending-approval';
    const ended = await (isPending ? this.approvals.withdraw(id, who.caller) : this.control.cancel(run, who.caller));
    reply.json(200, shownRun(ended, who));
  }

  @Post('api/runs/:id/pause')
  @Needs()
  @Documented('pauseRun', 'Pause a run at its next checkpoint', CONTROL)
  async pause(@PathParam('id') id: string, @JsonBody(NO_BODY) _body: object, @Who() who: HttpCaller): Promise<Run> {
    const run = await this.controlled(id, who);
    return shownRun(await this.control.pause(run, who.caller), who);
  }

  @Post('api/runs/:id/resume')
  @Needs()
  @Documented('resumeRun', 'Resume a paused run', CONTROL)
  async resume(@PathParam('id') id: string, @JsonBody(NO_BODY) _body: object, @Who() who: HttpCaller): Promise<Run> {
    const run = await this.controlled(id, who);
    return shownRun(await this.control.resume(run, who.caller), who);
  }

  @Post('api/runs/:id/approve')
  @Needs('approve')
  @Documented('approveRun', 'Approve a request', DECISION)
  async approve(
    @PathParam('id') id: string,
    @JsonBody(NO_BODY) _body: object,
    @Who() who: HttpCaller,
    @Replier() reply: Reply,
  ): Promise<void> {
    assertRunId(id);
    reply.json(200, await this.approvals.approve(id, who.caller));
  }

  @Post('api/runs/:id/reject')
  @Needs('approve')
  @Documented('rejectRun', 'Reject a request', DECISION)
  async reject(
    @PathParam('id') id: string,
    @JsonBody(REASON_BODY) { reason }: Parsed<typeof REASON_BODY>,
    @Who() who: HttpCaller,
    @Replier() reply: Reply,
  ): Promise<void> {
    assertRunId(id);
    reply.json(200, await this.approvals.reject(id, who.caller, reason));
  }

  private async controlled(id: string, who: HttpCaller): Promise<Run> {
    const run = await this.visibility.anyRun(id);
    if (who.permissions.has('edit') || hasStarted(who, run)) return run;
    throw new AccessDeniedError('Controlling a run that someone else started needs the permission "edit".');
  }
}
