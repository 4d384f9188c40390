import { Get, Inject, Patch, Post } from '@nestjs/common';
import { scriptNameFault } from '../../script/header/script-name.js';
import { InvalidScriptNameError } from '../../common/errors.js';
import { Registry } from '../../execution/registry.js';
import { Pipeline } from '../../execution/pipeline.js';
import { keyOf } from '../../execution/script.js';
import type { Page, Revision } from '../../store/records.js';
import { Store } from '../../store/store.js';
import { Edits } from '../../library/editing/edits.js';
import { Needs, CurrentCaller, type HttpCaller } from '../access/http-caller.js';
import { JsonBody, PathParam, QueryParams, HttpReply, UncheckedBody } from '../input.js';
import { RUN_OUTCOMES, scriptAnswer } from '../openapi/answers.js';
import { answer, Documented } from '../openapi/operation.js';
import { ANSWERS } from '../openapi/schemas.generated.js';
import type { HostReply } from '../host/host-reply.js';
import type { Parsed } from '../request-schema.js';
import { PREVIEW_BODY, RUN_BODY, SWITCH_BODY } from './bodies.js';
import { previewCsv, type CsvPreview } from './csv-preview.js';
import { Idempotency, withoutWait } from './idempotency.js';
import { expectedRevision, IF_MATCH } from './precondition.js';
import { PAGE_QUERY } from './queries.js';
import { RunStarter } from './run-starter.js';
import { ScriptViews, type ScriptView } from './script-view.js';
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
    @Inject(Idempotency) private readonly idempotency: Idempotency,
  ) {}

  @Get('api/scripts')
  @Needs('view')
  @Documented('listScripts', 'List the scripts', {
    200: answer('The scripts that the caller may see.', ANSWERS.scripts),
  })
  list(@CurrentCaller() caller: HttpCaller): { items: ScriptView[] } {
    const items = this.visibility.scripts(caller).map((script) => this.views.of(script, caller));
    return { items };
  }

  @Get('api/scripts/:name')
  @Needs('view')
  @Documented('getScript', 'Describe a script', { 200: scriptAnswer('The script.'), errors: [404] })
  read(@PathParam('name') name: string, @CurrentCaller() caller: HttpCaller, @HttpReply() reply: HostReply): void {
    this.views.send(reply, 200, this.visibility.script(name, caller), caller);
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
    @CurrentCaller() caller: HttpCaller,
    @HttpReply() reply: HostReply,
  ): Promise<void> {
    const script = this.visibility.script(name, caller);
    await this.edits.setEnabled(script.name, enabled, { by: caller.identity, ifMatch: expectedRevision(reply) });
    this.views.send(reply, 200, this.visibility.script(name, caller), caller);
  }

  /** The script need not exist: this is how a deleted one is recovered. */
  @Get('api/scripts/:name/revisions')
  @Needs('edit')
  @Documented('listRevisions', "List a user script's texts", {
    200: answer('Newest first.', ANSWERS.revisions),
    errors: [503],
  })
  revisions(
    @PathParam('name', validName) name: string,
    @QueryParams(PAGE_QUERY) query: Parsed<typeof PAGE_QUERY>,
  ): Promise<Page<Revision>> {
    return this.store.revisions(name, query);
  }

  @Post('api/scripts/:name/preview')
  @Needs('run')
  @Documented('previewCsv', 'Read a CSV file as a run would, and run nothing', {
    200: answer('The rows that the script would get, or why it would get none.', ANSWERS.csvPreview),
    errors: [404],
  })
  preview(
    @PathParam('name') name: string,
    @JsonBody(PREVIEW_BODY) { param, file }: Parsed<typeof PREVIEW_BODY>,
    @CurrentCaller() caller: HttpCaller,
  ): CsvPreview {
    return previewCsv(this.visibility.script(name, caller), param, file, this.pipeline.limits.paramsBytes);
  }

  @Post('api/scripts/:name/runs')
  @Needs('run')
  @Documented('runScript', 'Run a script', RUN_OUTCOMES)
  async run(
    @PathParam('name') name: string,
    @UncheckedBody(RUN_BODY) body: object,
    @CurrentCaller() caller: HttpCaller,
    @HttpReply() reply: HostReply,
  ): Promise<void> {
    const { registry, pipeline, starter } = this;
    const run = await this.idempotency.once(['run', keyOf(name), withoutWait(body)], caller, reply, (key) => {
      const script = registry.find(name) ?? this.visibility.script(name, caller);
      // First, so that no other refusal reveals a hidden script's parameters or state.
      pipeline.access.check(script, caller.identity, true);
      return starter.submit(script, RUN_BODY.read(body), caller, key);
    });
    await starter.answer(run, RUN_BODY.read(body), caller, reply);
  }
}

function validName(name: string): string {
  const fault = scriptNameFault(name);
  if (fault) throw new InvalidScriptNameError(fault);
  return name;
}
