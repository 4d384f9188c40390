import { Inject, Injectable, Module } from '@nestjs/common';
import type {
  BeforeApplicationShutdown,
  OnApplicationBootstrap,
  OnApplicationShutdown,
  OnModuleDestroy,
  OnModuleInit,
} from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { EventEmitterReadinessWatcher } from '@nestjs/event-emitter';
import { Engine } from './engine.js';
import { HostContainer } from './script/injection/host-container.js';
import { inRootContext } from './common/root-context.js';
import { EventTrigger } from './runs/triggers/event-trigger.js';
import { LifecycleScripts } from './runs/triggers/lifecycle-scripts.js';
import { ScheduleTrigger } from './runs/triggers/schedule-trigger.js';
import { deliverScopeEvent, type ScopeEvent } from './runs/triggers/scope-observers.js';
import { SessionTrigger } from './runs/triggers/sessions/session-trigger.js';

/** Starts and stops the triggers in step with the app. Scripts can see its name, so it is one that no app uses. */
@Injectable()
export class FluidScriptLifecycle implements OnModuleInit, OnApplicationBootstrap {
  private readonly scripts: LifecycleScripts;
  private readonly httpSessions: SessionTrigger | undefined;
  private events: EventTrigger[] | undefined;
  private schedules: ScheduleTrigger | undefined;
  /** Set from the start of the boot until the app begins to close, which may be before the boot is over. */
  private session: AbortController | undefined;
  private hasStarted = false;

  constructor(
    @Inject(Engine) private readonly engine: Engine,
    @Inject(HostContainer) private readonly container: HostContainer,
    @Inject(HttpAdapterHost) http: HttpAdapterHost,
  ) {
    this.scripts = new LifecycleScripts(engine.registry, engine.pipeline, engine.store);
    if (engine.settings.triggers.events) this.httpSessions = new SessionTrigger(engine.registry, engine.pipeline, http);
  }

  async onModuleInit(): Promise<void> {
    await this.engine.open();
    this.httpSessions?.start();
    // A global module whose hook comes between the event module's and this one's is heard by `@OnEvent` methods.
    const readiness = this.container.singleton<EventEmitterReadinessWatcher>(EventEmitterReadinessWatcher);
    readiness?.waitUntilReady().then(
      () => this.startEvents(),
      () => {},
    );
  }

  onApplicationBootstrap(): void {
    this.startEvents();
  }

  async start(): Promise<void> {
    // A test that initialises its module and then an app made from it gets every hook twice.
    if (this.session) return;
    const { signal } = (this.session = new AbortController());
    const { registry, pipeline, settings, libraries, tasks, cluster } = this.engine;
    try {
      await libraries.watch();
      if (settings.triggers.startup) await this.scripts.runStartup(signal);
    } catch (error) {
      // A host whose boot has failed seldom closes the app.
      await this.close();
      throw error;
    }
    await this.announce('application.initialized', signal);
    if (signal.aborted) return libraries.close();
    if (settings.triggers.schedule) {
      this.schedules = new ScheduleTrigger(registry, pipeline, this.container.schedulerRegistry, cluster?.ticks, tasks);
      cluster?.ticks.start();
      this.schedules.start();
    }
    if (settings.triggers.queues) {
      await tasks?.startTaking();
      if (!signal.aborted) cluster?.startTaking();
    }
    this.hasStarted = true;
  }

  async stop(): Promise<void> {
    const { hasStarted } = this;
    this.endSession();
    await this.engine.libraries.close();
    if (hasStarted && this.engine.settings.triggers.startup) await this.scripts.runShutdown();
    if (hasStarted) await this.announce('application.destroyed');
  }

  beginGrace(): void {
    this.engine.pipeline.waiting.beginGrace(this.engine.settings.shutdownGraceMs);
  }

  async close(): Promise<void> {
    this.endSession();
    await this.engine.drain();
    this.httpSessions?.stop();
    for (const trigger of this.events ?? []) trigger.stop();
    this.events = undefined;
    await this.engine.close();
  }

  /** Runs the observers one at a time. Once `closing` is aborted, no further one starts. */
  private async announce(event: ScopeEvent, closing?: AbortSignal): Promise<void> {
    const { registry, pipeline, settings } = this.engine;
    if (!settings.triggers.events) return;
    for (const { name } of registry.all()) {
      if (closing?.aborted) return;
      await deliverScopeEvent(pipeline, registry.find(name), event, () => ({ profile: settings.profile }));
    }
  }

  private startEvents(): void {
    const { registry, pipeline, settings } = this.engine;
    if (this.events || !settings.triggers.events) return;
    this.events = this.container.emitters.map((emitter) => new EventTrigger(registry, pipeline, emitter));
    for (const trigger of this.events) trigger.start();
  }

  private endSession(): void {
    const { runs, tasks, cluster } = this.engine;
    runs.isClosing = true;
    tasks?.stopTaking();
    cluster?.stopTaking();
    this.session?.abort();
    this.schedules?.stop();
    this.session = this.schedules = undefined;
    this.hasStarted = false;
  }
}

/**
 * Nest calls the hooks of global modules first at boot and last at close. This module is not global, so startup
 * scripts run after the `@OnEvent` methods are subscribed, and the last run ends before TypeORM disconnects.
 */
@Module({})
export class FluidScriptTriggersModule
  implements OnApplicationBootstrap, OnModuleDestroy, BeforeApplicationShutdown, OnApplicationShutdown
{
  constructor(@Inject(FluidScriptLifecycle) private readonly lifecycle: FluidScriptLifecycle) {}

  onApplicationBootstrap(): Promise<void> {
    return inRootContext(() => this.lifecycle.start());
  }

  onModuleDestroy(): Promise<void> {
    return inRootContext(() => this.lifecycle.stop());
  }

  beforeApplicationShutdown(): void {
    this.lifecycle.beginGrace();
  }

  onApplicationShutdown(): Promise<void> {
    return this.lifecycle.close();
  }
}
