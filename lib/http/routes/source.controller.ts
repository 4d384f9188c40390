import { Delete, Inject, Post, Put } from '@nestjs/common';
import { Needs, Who, type HttpCaller } from '../access/http-caller.js';
import { JsonBody, PathParam, QueryParams, Replier, type Body, type Query } from '../input.js';
import type { Reply } from '../reply.js';
import { HTTP_SERVICES, type HttpServices } from '../services.js';
import { assertSourceFits, readEvalBody, readReasonBody, readSaveBody } from './bodies.js';
import { expectedRevision } from './precondition.js';
import { refuseQuery } from './queries.js';
import { RunStarter } from './run-starter.js';
import { sendScript } from './script-view.js';

/** The routes that change which code the app runs. Only the mode `full` has them. */
export class SourceController {
  constructor(
    @Inject(HTTP_SERVICES) private readonly services: HttpServices,
    @Inject(RunStarter) private readonly starter: RunStarter,
  ) {}

  @Put('api/scripts/:name')
  @Needs('edit')
  async save(
    @PathParam('name') name: string,
    @QueryParams() query: Query,
    @JsonBody() body: Body,
    @Who() visitor: HttpCaller,
    @Replier() reply: Reply,
  ): Promise<void> {
    const { approvals, edits, registry, settings } = this.services;
    refuseQuery(query);
    const { source, reason } = readSaveBody(body);
    assertSourceFits(source, settings.limits.sourceBytes);
    const options = { by: visitor.caller, ifMatch: expectedRevision(reply) };
    if (approvals.coversSource)
      return reply.json(202, await approvals.requestEdit({ name, source, reason, ...options }));
    const { created } = await edits.save(name, source, { ...options, reason });
    sendScript(reply, created ? 201 : 200, registry.get(name), visitor, this.services);
  }

  @Delete('api/scripts/:name')
  @Needs('edit')
  async remove(
    @PathParam('name') name: string,
    @QueryParams() query: Query,
    @JsonBody() body: Body,
    @Who() visitor: HttpCaller,
    @Replier() reply: Reply,
  ): Promise<void> {
    const { approvals, edits } = this.services;
    refuseQuery(query);
    const { reason } = readReasonBody(body);
    const options = { by: visitor.caller, ifMatch: expectedRevision(reply) };
    if (approvals.coversSource)
      return reply.json(202, await approvals.requestEdit({ name, source: null, reason, ...options }));
    await edits.remove(name, { ...options, reason });
    reply.text(204, 'text/plain', '');
  }

  @Post('api/eval')
  @Needs('eval')
  async evaluate(
    @QueryParams() query: Query,
    @JsonBody() body: Body,
    @Who() visitor: HttpCaller,
    @Replier() reply: Reply,
  ): Promise<void> {
    refuseQuery(query);
    const asked = readEvalBody(body);
    assertSourceFits(asked.source, this.services.settings.limits.sourceBytes);
    const script = await this.services.loadEvaluation(asked.source, this.services.approvals.coversSource);
    await this.starter.start(script, asked, visitor, reply);
  }
}
