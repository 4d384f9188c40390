import { Inject, Injectable, Module } from '@nestjs/common';
import type {
  BeforeApplicationShutdown,
  OnApplicationBootstrap,
  OnApplicationShutdown,
  OnModuleDestroy,
  OnModuleInit,
} from '@nestjs/common';
import { HttpAdapterHost, ModulesContainer } from '@nestjs/core';
import { EventEmitterReadinessWatcher } from '@nestjs/event-emitter';
import { logBootSummary } from './boot-summary.js';
import type { AppParts } from './cli/check/app/open-app.js';
import { inRootContext } from './common/root-context.js';
import { Engine } from './engine.js';
import { openApps } from './execution/current-run.js';
import { catchStrayErrors } from './execution/guard/stray-errors.js';
import { catchIndirectExits } from './execution/host/indirect-exit.js';
import { traceText } from './execution/stack.js';
import { assertProvidersBuilt } from './readiness.js';
import type { Consumer } from './runs/cluster/broker.js';
import { MessageTrigger } from './runs/cluster/message-trigger.js';
import { EventTrigger } from './runs/triggers/event-trigger.js';
import { LifecycleScripts } from './runs/triggers/lifecycle-scripts.js';
import { ScheduleTrigger } from './runs/triggers/schedule-trigger.js';
import { deliverScopeEvent, type ScopeEvent } from './runs/triggers/scope-observers.js';
import { SessionTrigger } from './runs/triggers/sessions/session-trigger.js';
import { HostContainer } from './script/injection/host-container.js';

/**
 * The order in which the parts start and stop: `open`, `start`, `stop`, `beginGrace`, `close`. Scripts can see this
 * provider's name, so it is one that no app uses.
 */
@Injectable()
export class FluidScriptLifecycle implements OnModuleInit, OnApplicationBootstrap {
  private readonly scripts: LifecycleScripts;
  private readonly httpSessions: SessionTrigger | undefined;
  private readonly messages: MessageTrigger | undefined;
  private events: EventTrigger[] | undefined;
  private schedules: ScheduleTrigger | undefined;
  private offeredRuns: Consumer | undefined;
  private opening: Promise<void> | undefined;
  private hasOpened = false;
  private releaseStrayErrors: (() => void) | undefined;
  private releaseExits: (() => void) | undefined;
  /** Set from `start` until the app begins to close, which may be before `start` is over. */
  private starting: AbortController | undefined;
  private hasStarted = false;

  constructor(
    @Inject(Engine) private readonly engine: Engine,
    @Inject(HostContainer) private readonly container: HostContainer,
    @Inject(ModulesContainer) private readonly modules: ModulesContainer,
    @Inject(HttpAdapterHost) http: HttpAdapterHost,
  ) {
    const { registry, pipeline, store, cluster, settings } = engine;
    this.scripts = new LifecycleScripts(registry, pipeline, store);
    if (settings.triggers.events) this.httpSessions = new SessionTrigger(registry, pipeline, http);
    this.messages = cluster && new MessageTrigger(registry, pipeline, cluster.broker);
  }

  get isLoaded(): boolean {
    return this.hasOpened;
  }

  /** Another global module's hook, or a test that never starts the app, may need the scripts before `onModuleInit`. */
  async load(): Promise<void> {
    if (this.hasOpened) return;
    if (!this.opening) assertProvidersBuilt(this.modules);
    await this.open();
  }

  /** For `fluid-script check`, in place of `open`. Whoever asks for a script from now on waits for ever. */
  async lendToCheck(): Promise<AppParts> {
    const { binder, settings, loader } = this.engine;
    this.opening = new Promise(() => {});
    await binder.defaultInterceptors();
    return { settings, loader };
  }

  async onModuleInit(): Promise<void> {
    await this.open();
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

  /** Runs the startup scripts, and then lets schedules and queues start runs. */
  async start(): Promise<void> {
    // A test that initialises its module and then an app made from it gets every hook twice.
    if (this.starting) return;
    const { signal } = (this.starting = new AbortController());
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
      this.schedules = new ScheduleTrigger(
        registry,
        pipeline,
        this.container.schedulerRegistry,
        cluster?.ticks,
        tasks,
        this.engine.store?.ticks,
      );
      cluster?.ticks.start();
      this.schedules.start();
    }
    if (settings.triggers.queues) {
      await tasks?.startTaking();
      if (!signal.aborted) {
        this.offeredRuns = cluster?.consumeRuns((id) => tasks!.take(id));
        this.messages?.start();
      }
    }
    this.hasStarted = true;
  }

  /** Takes no more work, and runs the shutdown scripts. */
  async stop(): Promise<void> {
    const { hasStarted } = this;
    this.stopTakingWork();
    await this.engine.libraries.close();
    if (hasStarted && this.engine.settings.triggers.startup) await this.scripts.runShutdown();
    if (hasStarted) await this.announce('application.destroyed');
  }

  beginGrace(): void {
    this.engine.pipeline.waiting.beginGrace(this.engine.settings.shutdownGraceMs);
  }

  /** Lets the runs in flight finish within the grace period, and then undoes `open`. */
  async close(): Promise<void> {
    const { libraries, tasks, cluster, launcher, pipeline, transactions, settings } = this.engine;
    this.stopTakingWork();
    await this.opening?.catch(() => {});
    await libraries.close();
    await Promise.all([tasks?.settled(), cluster?.ticks.settled()]);
    await launcher.begun();
    await pipeline.close(settings.shutdownGraceMs);
    this.httpSessions?.stop();
    for (const trigger of this.events ?? []) trigger.stop();
    this.events = undefined;
    // Cancels what events have started in the meantime.
    await pipeline.close(0);
    await this.closeParts();
    transactions.close();
    openApps.delete(pipeline);
    this.releaseStrayErrors?.();
    this.releaseExits?.();
    this.releaseStrayErrors = this.releaseExits = undefined;
  }

  /** Opens the store and loads the scripts. From then on, code can run them. */
  private async open(): Promise<void> {
    await (this.opening ??= inRootContext(() => this.openParts()));
    this.releaseStrayErrors ??= catchStrayErrors({
      fromScript: (stack) => this.logStrayError(stack),
      fromTransaction: (error) => this.engine.transactions.handleStrayError(error),
    });
    this.releaseExits ??= catchIndirectExits(this.engine.pipeline);
    openApps.add(this.engine.pipeline);
    this.hasOpened = true;
  }

  private async openParts(): Promise<void> {
    const { binder, cluster, store, libraries, edits, runs, approvals, taskControl, settings } = this.engine;
    await binder.defaultInterceptors();
    // Finding the data sources reads a property of every provider. If that throws, the boot should fail, not a run.
    this.container.dataSources();
    try {
      await cluster?.broker.open();
      await store?.open();
      await libraries.load();
      await edits.open(cluster && settings.limits);
      await store?.startUpkeep((run) => runs.announce(run));
      await approvals?.open();
      await taskControl?.listen();
    } catch (error) {
      // A host whose boot has failed seldom closes the app, and the store's connection would keep it alive.
      await this.closeParts();
      throw error;
    }
    logBootSummary(this.engine.logger, settings, this.engine.registry.all());
  }

  private async closeParts(): Promise<void> {
    const { approvals, language, tasks, launcher, liveRuns, edits, cluster, store } = this.engine;
    approvals?.close();
    await language.close();
    await tasks?.settled();
    await launcher.begun();
    await liveRuns.close();
    await edits.close();
    await cluster?.close();
    await store?.close();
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

  private stopTakingWork(): void {
    this.engine.closing.abort();
    this.offeredRuns?.stopTaking();
    this.messages?.stopTaking();
    this.starting?.abort();
    this.schedules?.stop();
    this.starting = this.schedules = undefined;
    this.hasStarted = false;
  }

  private logStrayError(stack: string): void {
    const script = this.engine.registry
      .all()
      .find(({ program }) => program.bodies().some(({ url }) => stack.includes(`${url}:`)));
    const logger = script?.state.logger ?? this.engine.logger;
    // The run is not known, and so neither are the secrets that the message may hold.
    const shown = script?.secretInputs ? stack.slice(Math.max(0, stack.search(/\n +at /))) : stack;
    logger.error(`Unhandled error in a script's callback: ${traceText(shown, script?.program.bodies() ?? [])}`);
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
