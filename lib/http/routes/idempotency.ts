import { createHash, createHmac } from 'node:crypto';
import { BadRequestException, ConflictException, Inject, Injectable } from '@nestjs/common';
import { RunStateError } from '../../common/errors.js';
import { isRecord } from '../../common/results/shapes.js';
import { Runs } from '../../runs/runs.js';
import type { RequestKey, Run } from '../../store/records.js';
import { Store } from '../../store/store.js';
import type { HttpCaller } from '../access/http-caller.js';
import type { HostReply } from '../host/host-reply.js';

const MAX_LENGTH = 255;

/** Lets a client repeat a request whose answer it never got, without making a second run. */
@Injectable()
export class Idempotency {
  constructor(
    @Inject(Store) private readonly store: Store,
    @Inject(Runs) private readonly runs: Runs,
  ) {}

  /**
   * Gives the run that the request's key has made, or else the one that `create` stores together with the key.
   * `asked` is all that the request asks for.
   */
  async once(
    asked: unknown,
    caller: HttpCaller,
    reply: HostReply,
    create: (key: RequestKey | undefined) => Promise<Run>,
  ): Promise<Run> {
    const header = reply.header('idempotency-key');
    if (header === undefined) return create(undefined);
    const key = requestKey(header, caller, asked);
    const earlier = await this.runOf(key);
    if (earlier) return earlier;
    try {
      return await create(key);
    } catch (error) {
      // Of two requests that race, the store takes only one.
      const winner = await this.runOf(key);
      if (winner) return winner;
      throw error;
    }
  }

  private async runOf({ id, digest }: RequestKey): Promise<Run | undefined> {
    const stored = await this.store.requestKeys.find(id);
    if (!stored) return undefined;
    if (stored.digest !== digest) {
      throw new ConflictException({
        code: 'IDEMPOTENCY_KEY_REUSED',
        message: `This Idempotency-Key was sent with another request, which made run ${stored.runId}. Read that run, or use a new key to make a second one.`,
      });
    }
    const run = await this.runs.get(stored.runId);
    if (run) return run;
    throw new RunStateError(
      `This request has already made run ${stored.runId}, which the history no longer keeps. To run it again, use a new Idempotency-Key.`,
    );
  }
}

/** How long the client waits for the answer is no part of what it asks to be run. */
export function withoutWait(body: object): object {
  return { ...body, wait: undefined };
}

/** A body may hold a secret. Its digest depends on the header, which is not stored, so a guess cannot be tested. */
function requestKey(header: string, { identity }: HttpCaller, asked: unknown): RequestKey {
  if (header === '' || header.length > MAX_LENGTH) {
    throw new BadRequestException(`The Idempotency-Key must have 1 to ${MAX_LENGTH} characters. Send a new UUID.`);
  }
  return {
    id: createHash('sha256')
      .update(JSON.stringify([identity.name, header]))
      .digest('hex'),
    digest: createHmac('sha256', header).update(JSON.stringify(asked, inKeyOrder)).digest('hex'),
  };
}

function inKeyOrder(_key: string, value: unknown): unknown {
  // The app's own body parser may make one.
  if (typeof value === 'bigint') return String(value);
  return isRecord(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value;
}
