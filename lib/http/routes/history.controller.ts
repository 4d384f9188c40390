import { Get, Inject } from '@nestjs/common';
import { InvalidOptionsError, RunStateError } from '../../common/errors.js';
import { toCsv } from '../../common/results/csv.js';
import { Needs, Who, type HttpCaller } from '../access/http-caller.js';
import { PathParam, QueryParams, Replier, type Query } from '../input.js';
import type { Reply } from '../reply.js';
import { HTTP_SERVICES, type HttpServices } from '../services.js';
import { csvName } from './csv-name.js';
import { LiveLogs } from './live-logs.js';
import { readEventsQuery, readRunQuery, seq } from './queries.js';
import { shownRun, Visibility } from './visibility.js';

/** Reads runs. Any permission will do for one's own. */
export class HistoryController {
  constructor(
    @Inject(HTTP_SERVICES) private readonly services: HttpServices,
    @Inject(Visibility) private readonly visibility: Visibility,
    @Inject(LiveLogs) private readonly liveLogs: LiveLogs,
  ) {}

  @Get('api/runs')
  @Needs()
  async list(@QueryParams() query: Query, @Who() visitor: HttpCaller, @Replier() reply: Reply): Promise<void> {
    const page = await this.services.store.runs({
      ...readRunQuery(query),
      visibleTo: this.visibility.runFilter(visitor),
    });
    reply.json(200, { ...page, items: page.items.map((run) => shownRun(run, visitor)) });
  }

  @Get('api/runs/:id')
  @Needs()
  async read(@PathParam('id') id: string, @Who() visitor: HttpCaller, @Replier() reply: Reply): Promise<void> {
    reply.json(200, shownRun(await this.visibility.run(id, visitor), visitor));
  }

  @Get('api/runs/:id/events')
  @Needs()
  async events(
    @PathParam('id') id: string,
    @QueryParams() query: Query,
    @Who() visitor: HttpCaller,
    @Replier() reply: Reply,
  ): Promise<void> {
    const { after = 0 } = readEventsQuery(query);
    // A browser reconnects to the same URL, so the header is the later of the two.
    const lastId = reply.header('last-event-id');
    const afterSeq = lastId ? seq.read(lastId) : after;
    if (afterSeq === undefined) throw new InvalidOptionsError(`Last-Event-ID must be ${seq.expected}.`);
    const run = await this.visibility.run(id, visitor);
    await this.liveLogs.serve(run.id, afterSeq, visitor, reply);
  }

  @Get('api/runs/:id/result.csv')
  @Needs()
  async csv(@PathParam('id') id: string, @Who() visitor: HttpCaller, @Replier() reply: Reply): Promise<void> {
    const run = await this.visibility.run(id, visitor);
    if (run.status !== 'succeeded') {
      throw new RunStateError(`Only a run that succeeded has a result, and this one's status is "${run.status}".`);
    }
    const headers = { 'Content-Disposition': `attachment; filename="${csvName(run)}"` };
    reply.text(200, 'text/csv; charset=utf-8', await toCsv(run.result), headers);
  }
}
