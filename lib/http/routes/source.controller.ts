import { Delete, Inject, Post, Put } from '@nestjs/common';
import { SETTINGS, type Settings } from '../../options/settings.js';
import { Registry } from '../../execution/registry.js';
import { Edits } from '../../library/editing/edits.js';
import { Approvals } from '../../runs/approval/approvals.js';
import type { EditRequest } from '../../runs/approval/edit-requests.js';
import { keyOf } from '../../execution/script.js';
import { EvaluationLoader } from '../../library/loading/evaluation.js';
import type { RequestKey, Run } from '../../store/records.js';
import { Needs, CurrentCaller, type HttpCaller } from '../access/http-caller.js';
import { JsonBody, PathParam, HttpReply } from '../input.js';
import { KEY_MEANING, RUN_OUTCOMES, scriptAnswer } from '../openapi/answers.js';
import { answer, Documented } from '../openapi/operation.js';
import { ref } from '../openapi/schema-parts.js';
import type { HostReply } from '../host/host-reply.js';
import type { Parsed } from '../request-schema.js';
import { assertSourceFits, EVAL_BODY, REASON_BODY, SAVE_BODY } from './bodies.js';
import { Idempotency, withoutWait } from './idempotency.js';
import { expectedRevision, IF_MATCH } from './precondition.js';
import { RunStarter } from './run-starter.js';
import { ScriptViews } from './script-view.js';

const EDIT_KEY = { 'Idempotency-Key': `Read only under \`approveSource\`. ${KEY_MEANING}` };
const PENDING = answer('The change waits for approval.', ref('Run'));

/** The routes that change which code the app runs. Only the mode `full` has them. */
export class SourceController {
  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(Registry) private readonly registry: Registry,
    @Inject(Edits) private readonly edits: Edits,
    @Inject(Approvals) private readonly approvals: Approvals,
    @Inject(EvaluationLoader) private readonly evaluations: EvaluationLoader,
    @Inject(ScriptViews) private readonly views: ScriptViews,
    @Inject(RunStarter) private readonly starter: RunStarter,
    @Inject(Idempotency) private readonly idempotency: Idempotency,
  ) {}

  @Put('api/scripts/:name')
  @Needs('edit')
  @Documented('saveScript', 'Save a user script', {
    200: scriptAnswer('Replaced.'),
    201: scriptAnswer('Created.'),
    202: PENDING,
    errors: [409, 412, 429, 503],
    headers: { ...IF_MATCH, ...EDIT_KEY, 'If-None-Match': 'With `*`, saves only when the name is free.' },
  })
  async save(
    @PathParam('name') name: string,
    @JsonBody(SAVE_BODY) { source, reason }: Parsed<typeof SAVE_BODY>,
    @CurrentCaller() caller: HttpCaller,
    @HttpReply() reply: HostReply,
  ): Promise<void> {
    const { approvals, edits, registry, settings } = this;
    assertSourceFits(source, settings.limits.sourceBytes);
    const options = { by: caller.identity, ifMatch: expectedRevision(reply) };
    if (approvals.coversSource) return this.requestEdit({ name, source, reason, ...options }, caller, reply);
    const { created } = await edits.save(name, source, { ...options, reason });
    this.views.send(reply, created ? 201 : 200, registry.get(name), caller);
  }

  @Delete('api/scripts/:name')
  @Needs('edit')
  @Documented('deleteScript', 'Delete a user script', {
    202: PENDING,
    204: { description: 'Deleted.' },
    errors: [404, 409, 412, 429, 503],
    headers: { ...IF_MATCH, ...EDIT_KEY },
  })
  async remove(
    @PathParam('name') name: string,
    @JsonBody(REASON_BODY) { reason }: Parsed<typeof REASON_BODY>,
    @CurrentCaller() caller: HttpCaller,
    @HttpReply() reply: HostReply,
  ): Promise<void> {
    const { approvals, edits } = this;
    const options = { by: caller.identity, ifMatch: expectedRevision(reply) };
    if (approvals.coversSource) return this.requestEdit({ name, source: null, reason, ...options }, caller, reply);
    await edits.remove(name, { ...options, reason });
    reply.text(204, 'text/plain', '');
  }

  @Post('api/eval')
  @Needs('eval')
  @Documented('evaluate', 'Run source text', RUN_OUTCOMES)
  async evaluate(
    @JsonBody(EVAL_BODY) body: Parsed<typeof EVAL_BODY>,
    @CurrentCaller() caller: HttpCaller,
    @HttpReply() reply: HostReply,
  ): Promise<void> {
    assertSourceFits(body.source, this.settings.limits.sourceBytes);
    const run = await this.idempotency.once(['eval', withoutWait(body)], caller, reply, async (key) => {
      const script = await this.evaluations.load(body.source, this.approvals.coversSource);
      return this.starter.submit(script, body, caller, key);
    });
    await this.starter.answer(run, body, caller, reply);
  }

  private async requestEdit(edit: EditRequest, caller: HttpCaller, reply: HostReply): Promise<void> {
    const { name, source, reason, ifMatch } = edit;
    const asked = ['edit', keyOf(name), { source, reason, ifMatch }];
    const create = (key?: RequestKey): Promise<Run> => this.approvals.requestEdit({ ...edit, key });
    reply.json(202, await this.idempotency.once(asked, caller, reply, create));
  }
}
