import type { AbstractHttpAdapter, HttpAdapterHost } from '@nestjs/core';
import type { ScopeTrigger } from '../../../script/header/header.js';
import type { Pipeline } from '../../../execution/pipeline.js';
import type { Registry } from '../../../execution/registry.js';
import { keyOf } from '../../../execution/script.js';
import { deliverScopeEvent, scopeTriggers } from '../scope-observers.js';
import { followExpress, type ExpressApp } from './express-sessions.js';
import { followFastifyRequest, type FastifyApp } from './fastify-sessions.js';
import { httpSession, type SessionData } from './http-session.js';
import { isSessionStore, StoreWatch, type SessionListener } from './store-watch.js';

type Phase = ScopeTrigger['phase'];

const PHASES: readonly Phase[] = ['initialized', 'destroyed'];

/** Runs the scripts that observe HTTP sessions. It touches no request and no store until there is such a script. */
export class SessionTrigger implements SessionListener {
  private readonly observers: Record<Phase, Set<string>> = { initialized: new Set(), destroyed: new Set() };
  private readonly watches = new WeakMap<object, StoreWatch>();
  private isObserved = false;
  private adapter: AbstractHttpAdapter | undefined;
  private unsubscribe: (() => void) | undefined;
  private leaveExpress: (() => void) | undefined;

  constructor(
    private readonly registry: Registry,
    private readonly pipeline: Pipeline,
    private readonly http: HttpAdapterHost,
  ) {
    this.attach();
    // A testing module gets its adapter later. Early releases of Nest 11 do not say when.
    http.init$?.subscribe(() => this.attach());
  }

  start(): void {
    this.attach();
    this.unsubscribe ??= this.registry.subscribe((previous, current) => {
      const key = keyOf((current ?? previous!).name);
      for (const phase of PHASES) {
        if (scopeTriggers(current, `session.${phase}`).length > 0) this.observers[phase].add(key);
        else this.observers[phase].delete(key);
      }
      this.update();
    });
  }

  stop(): void {
    this.unsubscribe?.();
    this.unsubscribe = undefined;
    for (const phase of PHASES) this.observers[phase].clear();
    this.update();
  }

  wants(phase: Phase): boolean {
    return this.observers[phase].size > 0;
  }

  hear(phase: Phase, id: string, data: SessionData): void {
    if (!this.wants(phase)) return;
    // The response goes first.
    setImmediate(() => {
      for (const key of [...this.observers[phase]].sort()) {
        void deliverScopeEvent(this.pipeline, this.registry.find(key), `session.${phase}`, () => httpSession(id, data));
      }
    });
  }

  /** Fastify takes no hook once it has started, and this one does best ahead of the host's own. */
  private attach(): void {
    const adapter = this.http.httpAdapter as AbstractHttpAdapter | undefined;
    if (!adapter || adapter === this.adapter) return;
    this.adapter = adapter;
    this.update();
    if (adapter.getType() !== 'fastify') return;
    adapter.getInstance<FastifyApp>().addHook('onRequest', (request, _reply, done) => {
      const watch = this.isObserved && this.watchOf(request.sessionStore);
      if (watch) followFastifyRequest(request, watch);
      done();
    });
  }

  private update(): void {
    this.isObserved = PHASES.some((phase) => this.wants(phase));
    if (!this.isObserved) {
      this.leaveExpress?.();
      this.leaveExpress = undefined;
    } else if (this.adapter?.getType() === 'express') {
      this.leaveExpress ??= followExpress(this.adapter.getInstance<ExpressApp>(), (store) => this.watchOf(store));
    }
  }

  private watchOf(store: unknown): StoreWatch | undefined {
    if (!isSessionStore(store)) return undefined;
    if (!this.watches.has(store)) this.watches.set(store, new StoreWatch(store, this));
    return this.watches.get(store);
  }
}
