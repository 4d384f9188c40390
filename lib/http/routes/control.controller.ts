import { Inject, Post } from '@nestjs/common';
import { AccessDeniedError } from '../../common/errors.js';
import type { Run } from '../../store/records.js';
import { Needs, Who, type HttpCaller } from '../access/http-caller.js';
import { JsonBody, PathParam, QueryParams, Replier, type Body, type Query } from '../input.js';
import type { Reply } from '../reply.js';
import { HTTP_SERVICES, type HttpServices } from '../services.js';
import { readReasonBody, refuseBody } from './bodies.js';
import { refuseQuery } from './queries.js';
import { assertRunId, hasStarted, shownRun, Visibility } from './visibility.js';

/** Cancels, pauses, resumes, approves and rejects runs. */
export class ControlController {
  constructor(
    @Inject(HTTP_SERVICES) private readonly services: HttpServices,
    @Inject(Visibility) private readonly visibility: Visibility,
  ) {}

  @Post('api/runs/:id/cancel')
  @Needs()
  async cancel(
    @PathParam('id') id: string,
    @QueryParams() query: Query,
    @JsonBody() body: Body,
    @Who() visitor: HttpCaller,
    @Replier() reply: Reply,
  ): Promise<void> {
    const { approvals, tasks } = this.services;
    const run = await this.controlled(id, query, body, visitor);
    const isPending = run.status === 'pending-approval';
    const ended = await (isPending
      ? approvals.withdraw(id, visitor.caller)
      : tasks.control.cancel(run, visitor.caller));
    reply.json(200, shownRun(ended, visitor));
  }

  @Post('api/runs/:id/pause')
  @Needs()
  async pause(
    @PathParam('id') id: string,
    @QueryParams() query: Query,
    @JsonBody() body: Body,
    @Who() visitor: HttpCaller,
  ): Promise<Run> {
    const run = await this.controlled(id, query, body, visitor);
    return shownRun(await this.services.tasks.control.pause(run, visitor.caller), visitor);
  }

  @Post('api/runs/:id/resume')
  @Needs()
  async resume(
    @PathParam('id') id: string,
    @QueryParams() query: Query,
    @JsonBody() body: Body,
    @Who() visitor: HttpCaller,
  ): Promise<Run> {
    const run = await this.controlled(id, query, body, visitor);
    return shownRun(await this.services.tasks.control.resume(run, visitor.caller), visitor);
  }

  @Post('api/runs/:id/approve')
  @Needs('approve')
  async approve(
    @PathParam('id') id: string,
    @QueryParams() query: Query,
    @JsonBody() body: Body,
    @Who() visitor: HttpCaller,
    @Replier() reply: Reply,
  ): Promise<void> {
    refuseQuery(query);
    refuseBody(body);
    assertRunId(id);
    reply.json(200, await this.services.approvals.approve(id, visitor.caller));
  }

  @Post('api/runs/:id/reject')
  @Needs('approve')
  async reject(
    @PathParam('id') id: string,
    @QueryParams() query: Query,
    @JsonBody() body: Body,
    @Who() visitor: HttpCaller,
    @Replier() reply: Reply,
  ): Promise<void> {
    refuseQuery(query);
    const { reason } = readReasonBody(body);
    assertRunId(id);
    reply.json(200, await this.services.approvals.reject(id, visitor.caller, reason));
  }

  private async controlled(id: string, query: Query, body: Body, visitor: HttpCaller): Promise<Run> {
    refuseQuery(query);
    refuseBody(body);
    const run = await this.visibility.anyRun(id);
    if (visitor.permissions.has('edit') || hasStarted(visitor, run)) return run;
    throw new AccessDeniedError('Controlling a run that someone else started needs the permission "edit".');
  }
}
