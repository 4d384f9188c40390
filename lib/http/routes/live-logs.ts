import { Inject, Injectable, Logger } from '@nestjs/common';
import { LimitExceededError, messageOf } from '../../common/errors.js';
import type { RunEvent } from '../../runs/run-reader.js';
import { isFinal } from '../../store/run-status.js';
import { SETTINGS, type Settings } from '../../options/settings.js';
import { Runs } from '../../runs/runs.js';
import type { HttpCaller } from '../access/http-caller.js';
import type { HostReply } from '../host/host-reply.js';
import { EventStream } from './event-stream.js';
import { OpenRequests } from './open-requests.js';
import { runView } from './visibility.js';

/** Streams runs to their readers, up to `limits.openStreams` at once. */
@Injectable()
export class LiveLogs {
  private readonly logger = new Logger('FluidScript');
  private open = 0;

  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(Runs) private readonly runs: Runs,
    @Inject(OpenRequests) private readonly openRequests: OpenRequests,
  ) {}

  async serve(id: string, afterSeq: number, caller: HttpCaller, reply: HostReply): Promise<void> {
    this.assertRoom();
    await this.openRequests.hold(reply.signal, async (signal) => {
      const stream = new EventStream(reply, signal);
      this.open++;
      try {
        for await (const event of this.runs.follow(id, afterSeq, signal)) await relay(event, stream, caller);
      } catch (error) {
        // The status has been sent. A stream that stops before `end` tells the client to connect again.
        if (!signal.aborted) this.logger.warn(`The live log of run ${id} broke off: ${messageOf(error)}`);
      } finally {
        this.open--;
        stream.end();
      }
    });
  }

  private assertRoom(): void {
    const { openStreams } = this.settings.limits;
    if (this.open < openStreams) return;
    throw new LimitExceededError(
      'openStreams',
      `The limit of ${openStreams} open live logs is reached. Try again later, or raise \`limits.openStreams\`.`,
    );
  }
}

async function relay(event: RunEvent, stream: EventStream, caller: HttpCaller): Promise<void> {
  if (event.type === 'log') return stream.send('log', event.line, event.line.seq);
  if (event.type === 'progress') return stream.send('progress', event.progress);
  const { logs: _, ...run } = runView(event.run, caller);
  await stream.send('status', run);
  if (isFinal(run.status)) await stream.send('end', run);
}
