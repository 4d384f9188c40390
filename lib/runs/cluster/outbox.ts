import { randomUUID } from 'node:crypto';
import type { Logger } from '@nestjs/common';
import type { JobsOptions, Queue } from 'bullmq';
import { isKept, liveScope, NO_SCOPE } from '../../database/scope.js';
import type { Transactions } from '../../database/transactions.js';
import { BrokerError, messageOf, TransactionError } from '../../common/errors.js';
import { BackgroundWork } from '../../common/background-work.js';
import { within } from '../../common/within.js';
import { WriteQueue } from '../../common/write-queue.js';
import type { Broker } from './broker.js';
import { HeldJobs, type Sender } from './held-jobs.js';

const SEND_TIMEOUT_MS = 60_000;
const GIVE_UP_MS = 5 * 60_000;
/** The broker drops a repeat for this long, even when the job has run and been removed. */
const REMEMBERED_MS = 3 * GIVE_UP_MS;
const SEND_ID_PREFIX = 'fluid-script-';
const CLEAN_EVERY_MS = 60_000;
const CLOSE_TIMEOUT_MS = 10_000;
const ONLY_READS = /^(get|count|is)/;

interface Message {
  name: string;
  data: unknown;
  opts?: JobsOptions;
}

/** A job of a transaction that has committed. */
interface Committed {
  message: Message;
  committedAt: number;
  /** The last job of a call takes up the room of them all, so that `addBulk` counts as one send. */
  size: number;
  sender: Sender | undefined;
}

/** Gives scripts their queues, and holds back what they send inside a transaction. */
export class Outbox {
  readonly held = new HeldJobs();
  private readonly pending = new BackgroundWork();
  private readonly unsent = new Map<string, WriteQueue<Committed>>();
  private readonly cleanedAt = new Map<string, number>();

  constructor(
    private readonly broker: Broker,
    private readonly transactions: Transactions,
    private readonly logger: Logger,
  ) {}

  /** It has the methods of BullMQ's queue, each of which connects if need be and gives a promise. */
  queue(queue: string): Queue {
    const { prototype } = this.broker.bullmq.Queue;
    const own = Object.assign(Object.create(prototype) as Queue, {
      name: queue,
      add: async (name: string, data: unknown, opts?: JobsOptions) =>
        (await this.send(queue, [{ name, data, opts }]))[0],
      addBulk: (messages: Message[]) => this.send(queue, messages),
    });
    return new Proxy(own, {
      get: (target, key): unknown => {
        if (Object.hasOwn(target, key) || typeof key === 'symbol' || key in Object.prototype)
          return Reflect.get(target, key);
        const method = methodOf(prototype, key);
        return method && ((...args: unknown[]): Promise<unknown> => this.call(queue, key, method, args));
      },
    });
  }

  async close(): Promise<void> {
    // The app may never end a transaction of its own.
    await within(CLOSE_TIMEOUT_MS, this.pending.settled(), () =>
      this.logger.error(
        'The app closed with a transaction still open. The jobs that scripts added in it are not sent, even if it commits.',
      ),
    );
    await within(CLOSE_TIMEOUT_MS, Promise.all([...this.unsent.values()].map((unsent) => unsent.close())), () => []);
    for (const queue of this.unsent.keys())
      this.giveUp(queue, Infinity, 'the app closed before the broker confirmed them');
    this.held.close();
  }

  private async call(queue: string, name: string, method: Function, args: unknown[]): Promise<unknown> {
    if (this.transactions.current?.changes && !ONLY_READS.test(name)) {
      throw new TransactionError(`A dry run cannot undo ${name}() on a queue. Skip it when $RUN.dryRun is true.`);
    }
    return this.broker.use(queue, async (real) => method.apply(real, args) as unknown);
  }

  private async send(queue: string, messages: Message[]): Promise<unknown[]> {
    const scope = liveScope(this.transactions.current ?? NO_SCOPE);
    const appCommits = scope.transaction ? undefined : this.transactions.appCommits();
    for (const commits of scope.transaction ? [] : (scope.begun?.outcomesByHand() ?? []))
      this.held.sender?.warnUnless(commits);
    if (!scope.transaction && !appCommits) return this.sendNow(queue, messages);
    if (scope.transaction?.isOver)
      throw new TransactionError("This job belongs to a script's transaction that has been rolled back.");
    // A copy of the data as it is now, with the id that the job will have.
    const held = messages.map(({ name, data, opts }) => ({
      name,
      data: JSON.parse(JSON.stringify(data ?? {})) as unknown,
      opts: { ...opts, jobId: opts?.jobId ?? randomUUID() },
    }));
    if (this.unsentOf(queue).fullness >= 1) {
      throw new BrokerError(
        `Too many committed jobs wait to be sent to the queue ${queue}. Check the broker, and try again.`,
      );
    }
    for (const message of held) this.assertSendable(message);
    if (!scope.changes) {
      const jobs = held.map(deduplicated);
      void this.pending.add(() => this.sendAfterCommit(queue, jobs, appCommits ?? isKept(scope)));
    }
    return held.map((message) => ({ id: message.opts.jobId, ...message }));
  }

  private async sendNow(queue: string, messages: Message[]): Promise<unknown[]> {
    let hasLeft = false;
    try {
      return await this.broker.use(queue, (real) => {
        hasLeft = true;
        return real.addBulk(messages);
      });
    } catch (error) {
      if (!(error instanceof BrokerError)) throw error;
      const outcome = hasLeft ? `What was sent to the queue ${queue} may still arrive.` : 'Nothing was sent.';
      throw new BrokerError(`${error.message} ${outcome}`, { cause: error.cause });
    }
  }

  /** BullMQ's own check, which would otherwise come only after the commit. */
  private assertSendable({ name, data, opts }: Message): void {
    const { validateOptions } = this.broker.bullmq.Job.prototype as unknown as { validateOptions?: Function };
    validateOptions?.call({ name, opts }, { data: JSON.stringify(data) });
  }

  private async sendAfterCommit(queue: string, messages: Message[], keeping: Promise<boolean>): Promise<void> {
    const { sender } = this.held;
    sender?.count(0);
    if (!(await keeping)) return;
    sender?.count(messages.length);
    const committedAt = Date.now();
    for (const message of messages) {
      const size = message === messages.at(-1) ? JSON.stringify(messages).length : 0;
      this.unsentOf(queue).add({ message, committedAt, size, sender }, 0, Infinity);
    }
  }

  private async write(queue: string, jobs: Committed[], isRetry: boolean): Promise<void> {
    if (isRetry && Date.now() - jobs[0]!.committedAt > REMEMBERED_MS - GIVE_UP_MS)
      throw new Error('it is too late to send them again safely');
    await this.broker.use(queue, (real) => real.addBulk(jobs.map(({ message }) => message)), SEND_TIMEOUT_MS);
    for (const { sender } of jobs) sender?.count(-1);
    if (Date.now() - (this.cleanedAt.get(queue) ?? 0) < CLEAN_EVERY_MS) return;
    this.cleanedAt.set(queue, Date.now());
    this.broker
      .use(queue, async (real, backEnd) => backEnd.deleteExpiredIds?.(real, SEND_ID_PREFIX), SEND_TIMEOUT_MS)
      .catch(this.broker.report);
  }

  private unsentOf(queue: string): WriteQueue<Committed> {
    const unsent =
      this.unsent.get(queue) ??
      new WriteQueue<Committed>({
        write: (jobs, isRetry) => this.write(queue, jobs, isRetry),
        isOutage: (error) => error instanceof BrokerError,
        onFailure: (error) => this.giveUp(queue, Date.now() - GIVE_UP_MS, messageOf(error)),
        sizeOf: ({ size }) => size,
      });
    this.unsent.set(queue, unsent);
    return unsent;
  }

  private giveUp(queue: string, committedBefore: number, why: string): void {
    const unsent = this.unsentOf(queue);
    const lost = [...unsent.items.keys()].filter(({ committedAt }) => committedAt < committedBefore);
    for (const each of lost) {
      unsent.remove(each);
      each.sender?.lose();
    }
    const names = lost.map(({ message }) => message.name);
    if (names.length === 0) return;
    this.logger.error(
      `A transaction committed, but ${names.length} job(s) for the queue ${queue} may not have arrived (${names.slice(0, 10).join(', ')}): ${why}`,
    );
  }
}

/**
 * A send that failed may have arrived all the same, and a job's id stops a repeat only while the job exists. BullMQ
 * allows one deduplication id for a job, and none for a child. Throws for a job whose repeat could not be stopped.
 */
function deduplicated(message: Message): Message {
  const parent = message.opts?.parent;
  const deduplication = message.opts?.deduplication || { id: SEND_ID_PREFIX + randomUUID(), ttl: REMEMBERED_MS };
  const { ttl = 0, replace, keepLastIfActive } = deduplication;
  if (!parent && ttl >= REMEMBERED_MS && !replace && !keepLastIfActive)
    return { ...message, opts: { ...message.opts, deduplication } };
  const [option, fix] = parent
    ? ['a `parent`', 'Add']
    : [
        'this `deduplication`',
        `Use a \`jobId\`, or a \`ttl\` of at least ${REMEMBERED_MS} without \`replace\` and \`keepLastIfActive\`, or add`,
      ];
  throw new TransactionError(
    `In a transaction, the job "${message.name}" cannot have ${option}: it could arrive twice if the broker's answer is lost. ${fix} it after the transaction has ended.`,
  );
}

/** Getters are left alone: they would read a connection that the stand-in does not have. */
function methodOf(prototype: object | null, name: string): Function | undefined {
  if (prototype === null) return undefined;
  const descriptor = Object.getOwnPropertyDescriptor(prototype, name);
  if (!descriptor) return methodOf(Object.getPrototypeOf(prototype) as object | null, name);
  return typeof descriptor.value === 'function' && name !== 'close' ? (descriptor.value as Function) : undefined;
}
