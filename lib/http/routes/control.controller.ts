import { Inject, Post } from '@nestjs/common';
import { AccessDeniedError } from '../../problems/errors.js';
import { Needs, Who, type Visitor } from '../access/visitor.js';
import { JsonBody, PathParam, QueryParams } from '../input.js';
import { Replier, type Reply } from '../reply.js';
import { HTTP_SERVICES, type HttpServices } from '../services.js';
import { readReasonBody, refuseBody } from './bodies.js';
import { refuseQuery } from './queries.js';
import { assertRunId, hasStarted, shownRun, Visibility } from './visibility.js';

/** Cancels, approves and rejects runs. */
export class ControlController {
  constructor(
    @Inject(HTTP_SERVICES) private readonly services: HttpServices,
    @Inject(Visibility) private readonly visibility: Visibility,
  ) {}

  @Post('api/runs/:id/cancel')
  @Needs()
  async cancel(
    @PathParam('id') id: string,
    @QueryParams() query: Record<string, string>,
    @JsonBody() body: Record<string, unknown>,
    @Who() visitor: Visitor,
    @Replier() reply: Reply,
  ): Promise<void> {
    const { approvals, runs } = this.services;
    refuseQuery(query);
    refuseBody(body);
    const run = await this.visibility.anyRun(id);
    if (!visitor.permissions.has('edit') && !hasStarted(visitor, run)) {
      throw new AccessDeniedError('Cancelling a run that someone else started needs the permission "edit".');
    }
    const isPending = run.status === 'pending-approval';
    const ended = await (isPending ? approvals.withdraw(id, visitor.caller) : runs.cancel(id, visitor.caller));
    reply.json(200, shownRun(ended, visitor));
  }

  @Post('api/runs/:id/approve')
  @Needs('approve')
  async approve(
    @PathParam('id') id: string,
    @QueryParams() query: Record<string, string>,
    @JsonBody() body: Record<string, unknown>,
    @Who() visitor: Visitor,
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
    @QueryParams() query: Record<string, string>,
    @JsonBody() body: Record<string, unknown>,
    @Who() visitor: Visitor,
    @Replier() reply: Reply,
  ): Promise<void> {
    refuseQuery(query);
    const { reason } = readReasonBody(body);
    assertRunId(id);
    reply.json(200, await this.services.approvals.reject(id, visitor.caller, reason));
  }
}
