import { Get, Inject, Patch, Post } from '@nestjs/common';
import { scriptNameFault } from '../../script/header/script-name.js';
import { InvalidScriptNameError } from '../../common/errors.js';
import { Needs, Who, type HttpCaller } from '../access/http-caller.js';
import { JsonBody, PathParam, QueryParams, Replier, type Body, type Query } from '../input.js';
import type { Reply } from '../reply.js';
import { HTTP_SERVICES, type HttpServices } from '../services.js';
import { readRunBody, readSwitchBody } from './bodies.js';
import { expectedRevision } from './precondition.js';
import { readPageQuery, refuseQuery } from './queries.js';
import { RunStarter } from './run-starter.js';
import { scriptView, sendScript } from './script-view.js';
import { Visibility } from './visibility.js';

/** Shows, switches and runs the scripts that there are. */
export class ScriptsController {
  constructor(
    @Inject(HTTP_SERVICES) private readonly services: HttpServices,
    @Inject(Visibility) private readonly visibility: Visibility,
    @Inject(RunStarter) private readonly starter: RunStarter,
  ) {}

  @Get('api/scripts')
  @Needs('view')
  list(@Who() visitor: HttpCaller, @Replier() reply: Reply): void {
    const items = this.visibility.scripts(visitor).map((script) => scriptView(script, visitor, this.services));
    reply.json(200, { items });
  }

  @Get('api/scripts/:name')
  @Needs('view')
  read(@PathParam('name') name: string, @Who() visitor: HttpCaller, @Replier() reply: Reply): void {
    sendScript(reply, 200, this.visibility.script(name, visitor), visitor, this.services);
  }

  @Patch('api/scripts/:name')
  @Needs('edit')
  async setEnabled(
    @PathParam('name') name: string,
    @QueryParams() query: Query,
    @JsonBody() body: Body,
    @Who() visitor: HttpCaller,
    @Replier() reply: Reply,
  ): Promise<void> {
    refuseQuery(query);
    const { enabled } = readSwitchBody(body);
    const script = this.visibility.script(name, visitor);
    await this.services.edits.setEnabled(script.name, enabled, {
      by: visitor.caller,
      ifMatch: expectedRevision(reply),
    });
    sendScript(reply, 200, this.visibility.script(name, visitor), visitor, this.services);
  }

  /** The script need not exist: this is how a deleted one is recovered. */
  @Get('api/scripts/:name/revisions')
  @Needs('edit')
  async revisions(
    @PathParam('name') name: string,
    @QueryParams() query: Query,
    @Replier() reply: Reply,
  ): Promise<void> {
    const fault = scriptNameFault(name);
    if (fault) throw new InvalidScriptNameError(fault);
    reply.json(200, await this.services.store.revisions(name, readPageQuery(query)));
  }

  @Post('api/scripts/:name/runs')
  @Needs('run')
  run(
    @PathParam('name') name: string,
    @QueryParams() query: Query,
    @JsonBody() body: Body,
    @Who() visitor: HttpCaller,
    @Replier() reply: Reply,
  ): Promise<void> {
    refuseQuery(query);
    const { registry, pipeline } = this.services;
    const script = registry.find(name) ?? this.visibility.script(name, visitor);
    // First, so that no other refusal tells of a hidden script's parameters or state.
    pipeline.access.check(script, visitor.caller, true);
    return this.starter.start(script, readRunBody(body), visitor, reply);
  }
}
