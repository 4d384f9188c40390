import type { EventEmitter2 } from '@nestjs/event-emitter';
import type { Pipeline } from '../../execution/pipeline.js';
import type { Registry } from '../../execution/registry.js';
import { isEnabled } from '../../execution/script.js';
import { logFailure } from './log-failure.js';
import { ObserverTable, type Subscription } from './observer-table.js';

type EventName = string | symbol;

interface Emitter {
  delimiter?: string;
  emit(event: EventName, ...values: unknown[]): boolean;
  emitAsync(event: EventName, ...values: unknown[]): Promise<unknown[]>;
}

/**
 * Delivers the emitter's events to `@Observes` scripts, after the host's own listeners.
 *
 * It wraps `emit` and `emitAsync`. A catch-all listener is the only other way to match wildcards and classes whatever
 * the host's settings, and that would add an entry to every result of `emitAsync` and silence unhandled `error` events.
 */
export class EventTrigger {
  private readonly emitter: Emitter;
  private readonly table: ObserverTable;
  private unsubscribe: (() => void) | undefined;
  private unwrap: (() => void) | undefined;

  constructor(
    private readonly registry: Registry,
    private readonly pipeline: Pipeline,
    emitter: EventEmitter2,
  ) {
    this.emitter = emitter as unknown as Emitter;
    this.table = new ObserverTable(this.emitter.delimiter ?? '.');
  }

  start(): void {
    this.unsubscribe = this.registry.subscribe((previous, current) => {
      this.table.set((current ?? previous!).name, current && isEnabled(current) ? current : undefined);
      if (!this.table.isEmpty && !this.unwrap) this.wrapEmitter();
    });
  }

  stop(): void {
    this.unsubscribe?.();
    for (const { name } of this.registry.all()) this.table.set(name, undefined);
    this.unwrap?.();
  }

  /** The host gets the results and errors of its own listeners, and scripts run whatever those do. */
  private wrapEmitter(): void {
    const { emitter } = this;
    const { emit, emitAsync } = emitter;
    const emitToAll: Emitter['emit'] = (...args) => {
      try {
        return emit.apply(emitter, args);
      } finally {
        this.notify(args[0], args[1]);
      }
    };
    const emitToAllAsync: Emitter['emitAsync'] = (...args) => {
      let results: Promise<unknown[]>;
      let runs: Promise<unknown>[] | undefined;
      try {
        results = emitAsync.apply(emitter, args);
      } finally {
        runs = this.notify(args[0], args[1]);
      }
      return runs ? Promise.allSettled([results, ...runs]).then(() => results) : results;
    };
    emitter.emit = emitToAll;
    emitter.emitAsync = emitToAllAsync;
    this.unwrap = (): void => {
      // A wrapper that someone else has put on top must stay.
      if (emitter.emit === emitToAll) emitter.emit = emit;
      if (emitter.emitAsync === emitToAllAsync) emitter.emitAsync = emitAsync;
    };
  }

  private notify(event: EventName, payload: unknown): Promise<unknown>[] | undefined {
    let going: Promise<unknown>[] | undefined;
    for (const subscription of this.table.find(event, payload)) {
      const run = this.deliver(subscription, event, payload);
      if (run) (going ??= []).push(run);
    }
    return going;
  }

  private deliver(
    { script, variable }: Subscription,
    event: EventName,
    payload: unknown,
  ): Promise<unknown> | undefined {
    // A computed key in a literal takes V8 several times as long.
    const params: Record<string, unknown> = {};
    if (variable !== undefined) params[variable] = payload;
    return this.pipeline
      .observe(script, params, { trigger: 'event', event })
      ?.catch((error: unknown) => logFailure(script, `on the event ${[event].flat().map(String).join('.')}`, error));
  }
}
