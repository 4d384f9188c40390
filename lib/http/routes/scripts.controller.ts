import { Get, Inject, Patch, Post } from '@nestjs/common';
import { scriptNameFault } from '../../script/header/script-name.js';
import { InvalidScriptNameError } from '../../common/errors.js';
import { Registry } from '../../execution/registry.js';
import { Pipeline } from '../../execution/pipeline.js';
import { Store } from '../../store/store.js';
import { Edits } from '../../library/editing/edits.js';
import { Needs, Who, type HttpCaller } from '../access/http-caller.js';
import { JsonBody, PathParam, QueryParams, Replier, UncheckedBody } from '../input.js';
import { RUN_OUTCOMES, scriptAnswer } from '../openapi/answers.js';
import { answer, Documented } from '../openapi/operation.js';
import { listOf, objectOf, pageOf, ref } from '../openapi/schema-parts.js';
import type { Reply } from '../reply.js';
import type { Parsed } from '../request-schema.js';
import { RUN_BODY, SWITCH_BODY } from './bodies.js';
import { expectedRevision, IF_MATCH } from './precondition.js';
import { PAGE_QUERY } from './queries.js';
import { RunStarter } from './run-starter.js';
import { ScriptViews } from './script-view.js';
import { Visibility } from './visibility.js';

/** Shows, switches and runs the scripts that there are. */
export class ScriptsController {
  constructor(
    @Inject(Registry) private readonly registry: Registry,
    @Inject(Pipeline) private readonly pipeline: Pipeline,
    @Inject(Store) private readonly store: Store,
    @Inject(Edits) private readonly edits: Edits,
    @Inject(ScriptViews) private readonly views: ScriptViews,
    @Inject(Visibility) private readonly visibility: Visibility,
    @Inject(RunStarter) private readonly starter: RunStarter,
  ) {}

  @Get('api/scripts')
  @Needs('view')
  @Documented('listScripts', 'List the scripts', {
    200: answer('The scripts that the caller may see.', objectOf({ items: listOf(ref('Script')) })),
  })
  list(@Who() who: HttpCaller, @Replier() reply: Reply): void {
    const items = this.visibility.scripts(who).map((script) => this.views.of(script, who));
    reply.json(200, { items });
  }

  @Get('api/scripts/:name')
  @Needs('view')
  @Documented('getScript', 'Describe a script', { 200: scriptAnswer('The script.'), errors: [404] })
  read(@PathParam('name') name: string, @Who() who: HttpCaller, @Replier() reply: Reply): void {
    this.views.send(reply, 200, this.visibility.script(name, who), who);
  }

  @Patch('api/scripts/:name')
  @Needs('edit')
  @Documented('switchScript', 'Enable or disable a script', {
    200: scriptAnswer('The script.'),
    errors: [404, 409, 412, 503],
    headers: IF_MATCH,
  })
  async setEnabled(
    @PathParam('name') name: string,
    @JsonBody(SWITCH_BODY) { enabled }: Parsed<typeof SWITCH_BODY>,
    @Who() who: HttpCaller,
    @Replier() reply: Reply,
  ): Promise<void> {
    const script = this.visibility.script(name, who);
    await this.edits.setEnabled(script.name, enabled, {
      by: who.caller,
      ifMatch: expectedRevision(reply),
    });
    this.views.send(reply, 200, this.visibility.script(name, who), who);
  }

  /** The script need not exist: this is how a deleted one is recovered. */
  @Get('api/scripts/:name/revisions')
  @Needs('edit')
  @Documented('listRevisions', "List a user script's texts", {
    200: answer('Newest first.', pageOf('Revision')),
    errors: [503],
  })
  async revisions(
    @PathParam('name', validName) name: string,
    @QueryParams(PAGE_QUERY) query: Parsed<typeof PAGE_QUERY>,
    @Replier() reply: Reply,
  ): Promise<void> {
    reply.json(200, await this.store.revisions(name, query));
  }

  @Post('api/scripts/:name/runs')
  @Needs('run')
  @Documented('runScript', 'Run a script', RUN_OUTCOMES)
  run(
    @PathParam('name') name: string,
    @UncheckedBody(RUN_BODY) body: object,
    @Who() who: HttpCaller,
    @Replier() reply: Reply,
  ): Promise<void> {
    const { registry, pipeline } = this;
    const script = registry.find(name) ?? this.visibility.script(name, who);
    // First, so that no other refusal tells of a hidden script's parameters or state.
    pipeline.access.check(script, who.caller, true);
    return this.starter.start(script, RUN_BODY.read(body), who, reply);
  }
}

function validName(name: string): string {
  const fault = scriptNameFault(name);
  if (fault) throw new InvalidScriptNameError(fault);
  return name;
}
