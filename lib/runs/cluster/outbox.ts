import { randomUUID } from 'node:crypto';
import type { Logger } from '@nestjs/common';
import type { JobsOptions, Queue } from 'bullmq';
import { isKept, liveScope, NO_SCOPE, type Scope } from '../../database/scope.js';
import type { Transactions } from '../../database/transactions.js';
import { messageOf, TransactionError } from '../../common/errors.js';
import { BackgroundWork } from '../../common/background-work.js';
import type { Broker } from './broker.js';

const SEND_TIMEOUT_MS = 5 * 60_000;
const ONLY_READS = /^(get|count|is)/;

interface Message {
  name: string;
  data: unknown;
  opts?: JobsOptions;
}

/** Gives scripts their queues, and holds back what they send inside a transaction. */
export class Outbox {
  private readonly pending = new BackgroundWork();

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

  close(): Promise<void> {
    return this.pending.settled();
  }

  private async call(queue: string, name: string, method: Function, args: unknown[]): Promise<unknown> {
    if (this.transactions.current?.changes && !ONLY_READS.test(name)) {
      throw new TransactionError(`A dry run cannot undo ${name}() on a queue. Skip it when $RUN.dryRun is true.`);
    }
    return this.broker.use(queue, async (real) => method.apply(real, args) as unknown);
  }

  private async send(queue: string, messages: Message[]): Promise<unknown[]> {
    const scope = liveScope(this.transactions.current ?? NO_SCOPE);
    if (!scope.transaction) return this.broker.use(queue, (real) => real.addBulk(messages));
    if (scope.transaction.isOver)
      throw new TransactionError("This job belongs to a script's transaction that has been rolled back.");
    // A copy of the data as it is now, with an id that makes a second try harmless.
    const held = messages.map(({ name, data, opts }) => ({
      name,
      data: JSON.parse(JSON.stringify(data ?? {})) as unknown,
      opts: { ...opts, jobId: opts?.jobId ?? randomUUID() },
    }));
    for (const message of held) this.assertSendable(message);
    if (!scope.changes) void this.pending.add(() => this.sendAfterCommit(queue, held, scope));
    return held.map((message) => ({ id: message.opts.jobId, ...message }));
  }

  /** BullMQ's own check, which would otherwise come only after the commit. */
  private assertSendable({ name, data, opts }: Message): void {
    const { validateOptions } = this.broker.bullmq.Job.prototype as unknown as { validateOptions?: Function };
    validateOptions?.call({ name, opts }, { data: JSON.stringify(data) });
  }

  private async sendAfterCommit(queue: string, messages: Message[], scope: Scope): Promise<void> {
    if (!(await isKept(scope))) return;
    let cause: unknown;
    const send = (): Promise<unknown> =>
      this.broker
        .use(queue, (real) => real.addBulk(messages))
        .catch((error: unknown) => Promise.reject((cause = error)));
    if (await this.pending.insist(send, SEND_TIMEOUT_MS)) return;
    const names = messages.map(({ name }) => name).slice(0, 10);
    this.logger.error(
      `A transaction committed, but ${messages.length} job(s) for the queue ${queue} could not be sent (${names.join(', ')}): ${messageOf(cause)}`,
    );
  }
}

/** Getters are left alone: they would read a connection that the stand-in does not have. */
function methodOf(prototype: object | null, name: string): Function | undefined {
  if (prototype === null) return undefined;
  const descriptor = Object.getOwnPropertyDescriptor(prototype, name);
  if (!descriptor) return methodOf(Object.getPrototypeOf(prototype) as object | null, name);
  return typeof descriptor.value === 'function' && name !== 'close' ? (descriptor.value as Function) : undefined;
}
