import { Get, Inject } from '@nestjs/common';
import { InvalidOptionsError, RunStateError } from '../../common/errors.js';
import { toCsv } from '../../common/results/csv.js';
import type { Page, Run, RunSummary } from '../../store/records.js';
import { Store } from '../../store/store.js';
import { Needs, CurrentCaller, type HttpCaller } from '../access/http-caller.js';
import { PathParam, QueryParams, HttpReply } from '../input.js';
import { RUN } from '../openapi/answers.js';
import { answer, Documented } from '../openapi/operation.js';
import { TEXT } from '../openapi/schema-parts.js';
import { ANSWERS } from '../openapi/schemas.generated.js';
import type { HostReply } from '../host/host-reply.js';
import type { Parsed } from '../request-schema.js';
import { csvName } from './csv-name.js';
import { LiveLogs } from './live-logs.js';
import { EVENTS_QUERY, RUN_QUERY, seq } from './queries.js';
import { runView, Visibility } from './visibility.js';

const needs = '`view`, or having started the run';
const EVENTS =
  'Server-sent events: `log` (its id is the `seq` of the line), `progress`, `status`, and last `end`. ' +
  'The data of `status` and `end` is the run without its logs.';

/** Reads runs. Any permission will do for one's own. */
export class HistoryController {
  constructor(
    @Inject(Store) private readonly store: Store,
    @Inject(Visibility) private readonly visibility: Visibility,
    @Inject(LiveLogs) private readonly liveLogs: LiveLogs,
  ) {}

  @Get('api/runs')
  @Needs()
  @Documented('listRuns', 'List runs', { 200: answer('Newest first.', ANSWERS.runs), errors: [503], needs })
  async list(
    @QueryParams(RUN_QUERY) query: Parsed<typeof RUN_QUERY>,
    @CurrentCaller() caller: HttpCaller,
  ): Promise<Page<RunSummary>> {
    const page = await this.store.runs({ ...query, visibleTo: this.visibility.runFilter(caller) });
    return { ...page, items: page.items.map((run) => runView(run, caller)) };
  }

  @Get('api/runs/:id')
  @Needs()
  @Documented('getRun', 'Get a run, with its result and logs', { 200: RUN, errors: [404, 503], needs })
  async read(@PathParam('id') id: string, @CurrentCaller() caller: HttpCaller): Promise<Run> {
    return runView(await this.visibility.run(id, caller), caller);
  }

  @Get('api/runs/:id/events')
  @Needs()
  @Documented('followRun', 'Follow a run', {
    200: answer(EVENTS, TEXT, 'text/event-stream'),
    errors: [404, 429, 503],
    headers: { 'Last-Event-ID': 'Resumes after this line, as `after` does.' },
    needs,
  })
  async events(
    @PathParam('id') id: string,
    @QueryParams(EVENTS_QUERY) { after = 0 }: Parsed<typeof EVENTS_QUERY>,
    @CurrentCaller() caller: HttpCaller,
    @HttpReply() reply: HostReply,
  ): Promise<void> {
    // A browser reconnects to the same URL, so the header is the later of the two.
    const lastId = reply.header('last-event-id');
    const afterSeq = lastId ? seq.read(lastId) : after;
    if (afterSeq === undefined) throw new InvalidOptionsError(`Last-Event-ID must be ${seq.expected}.`);
    const run = await this.visibility.run(id, caller);
    await this.liveLogs.serve(run.id, afterSeq, caller, reply);
  }

  @Get('api/runs/:id/result.csv')
  @Needs()
  @Documented('downloadResult', "Download a run's result", {
    200: answer('The result as a table.', TEXT, 'text/csv'),
    errors: [404, 409, 503],
    needs,
  })
  async csv(
    @PathParam('id') id: string,
    @CurrentCaller() caller: HttpCaller,
    @HttpReply() reply: HostReply,
  ): Promise<void> {
    const run = await this.visibility.run(id, caller);
    if (run.status !== 'succeeded') {
      throw new RunStateError(`Only a run that succeeded has a result, and this one's status is "${run.status}".`);
    }
    const headers = { 'Content-Disposition': `attachment; filename="${csvName(run)}"` };
    reply.text(200, 'text/csv; charset=utf-8', await toCsv(run.result), headers);
  }
}
