import type { Logger } from '@nestjs/common';
import type { EventEmitter2 } from '@nestjs/event-emitter';
import { messageOf } from '../common/errors.js';
import type { Transactions } from '../database/transactions.js';
import type { CallChain } from '../execution/call-chain.js';
import type { Registry } from '../execution/registry.js';
import type { MountedScript } from '../execution/script.js';
import type { Run } from '../store/records.js';
import type { RunStatus } from '../store/run-status.js';
import { ThrottledLog } from '../common/throttled-log.js';

const EVENTS: Partial<Record<RunStatus, string>> = {
  'pending-approval': 'fluid-script.run.pending-approval',
  running: 'fluid-script.run.started',
  succeeded: 'fluid-script.run.succeeded',
  failed: 'fluid-script.run.failed',
  'timed-out': 'fluid-script.run.failed',
  interrupted: 'fluid-script.run.failed',
  cancelled: 'fluid-script.run.cancelled',
  rejected: 'fluid-script.run.rejected',
};

const ROLLBACK = 'fluid-script.rollback';

/** The payload of `fluid-script.rollback`. */
export interface RollbackEvent {
  runId: string;
  script: string;
  dryRun: boolean;
  /** The tables whose writes were undone. */
  tables: string[];
}

/** Tells the app of runs, through its event emitter. */
export class RunEvents {
  /** Scripts that observe are not among the emitter's listeners. */
  private readonly observers = new Set<MountedScript>();
  private readonly faults: ThrottledLog;

  constructor(
    registry: Registry,
    private readonly callChain: CallChain,
    private readonly transactions: Transactions,
    /** Its emitter is not to be had before the app's providers are made. */
    private readonly app: { readonly emitter: EventEmitter2 },
    logger: Logger,
  ) {
    this.faults = new ThrottledLog(logger);
    registry.subscribe((previous, current) => {
      if (previous) this.observers.delete(previous);
      if (current?.observers.some(({ trigger }) => /^(\*|fluid-script)/.test(trigger.event ?? ''))) {
        this.observers.add(current);
      }
    });
  }

  isHeard(status: RunStatus): boolean {
    const event = EVENTS[status];
    return event !== undefined && this.hasListeners(event);
  }

  emit(record: Run): void {
    if (this.isHeard(record.status)) this.deliver(EVENTS[record.status]!, record);
  }

  emitRollback(rollback: RollbackEvent): void {
    if (this.hasListeners(ROLLBACK)) this.deliver(ROLLBACK, rollback);
  }

  private hasListeners(event: string): boolean {
    const { emitter } = this.app;
    return this.observers.size > 0 || emitter.listenerCount(event) > 0 || emitter.listenersAny().length > 0;
  }

  private deliver(event: string, payload: object): void {
    const { callChain, transactions, app } = this;
    const emit = async (): Promise<unknown> => app.emitter.emitAsync(event, structuredClone(payload));
    // Listeners are no part of the run, nor of its transaction.
    callChain
      .outside(() => transactions.outside(() => callChain.deliverModuleEvent(emit)))
      .catch((error: unknown) => this.faults.error(`A listener of ${event} failed: ${messageOf(error)}`));
  }
}
