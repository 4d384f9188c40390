import { Inject, Injectable, Module } from '@nestjs/common';
import type { OnApplicationBootstrap, OnApplicationShutdown, OnModuleDestroy, OnModuleInit } from '@nestjs/common';
import { Engine } from './engine.js';
import { HostContainer } from './injection/host-container.js';
import { EventTrigger } from './triggers/event-trigger.js';
import { LifecycleScripts } from './triggers/lifecycle-scripts.js';
import { ScheduleTrigger } from './triggers/schedule-trigger.js';

/** Starts and stops the triggers in step with the app. */
@Injectable()
export class Lifecycle implements OnModuleInit, OnApplicationBootstrap {
  private readonly scripts: LifecycleScripts;
  private events: EventTrigger | undefined;
  private schedules: ScheduleTrigger | undefined;
  private hasStarted = false;

  constructor(
    @Inject(Engine) private readonly engine: Engine,
    @Inject(HostContainer) private readonly container: HostContainer,
  ) {
    this.scripts = new LifecycleScripts(engine.registry, engine.pipeline);
  }

  onModuleInit(): Promise<void> {
    return this.engine.load();
  }

  /** Scripts begin to hear events when `@OnEvent` methods do. */
  onApplicationBootstrap(): void {
    const { registry, pipeline, settings } = this.engine;
    if (!settings.triggers.events) return;
    this.events = new EventTrigger(registry, pipeline, this.container.emitter);
    this.events.start();
  }

  async start(): Promise<void> {
    const { registry, pipeline, settings, libraries } = this.engine;
    try {
      await libraries.watch();
      if (settings.triggers.startup) await this.scripts.runStartup();
    } catch (error) {
      // A host whose boot has failed seldom closes the app.
      await this.close();
      throw error;
    }
    if (settings.triggers.schedule) {
      this.schedules = new ScheduleTrigger(registry, pipeline, this.container.schedulerRegistry);
      this.schedules.start();
    }
    this.hasStarted = true;
  }

  async stop(): Promise<void> {
    if (!this.hasStarted) return;
    this.hasStarted = false;
    this.schedules?.stop();
    await this.engine.libraries.close();
    if (this.engine.settings.triggers.startup) await this.scripts.runShutdown();
  }

  async close(): Promise<void> {
    await this.engine.close();
    this.events?.stop();
  }
}

/**
 * Nest calls the hooks of global modules first at boot and last at close. This module is not global, so startup
 * scripts run after the `@OnEvent` methods are subscribed, and the last run ends before TypeORM disconnects.
 */
@Module({})
export class FluidScriptTriggersModule implements OnApplicationBootstrap, OnModuleDestroy, OnApplicationShutdown {
  constructor(@Inject(Lifecycle) private readonly lifecycle: Lifecycle) {}

  onApplicationBootstrap(): Promise<void> {
    return this.lifecycle.start();
  }

  onModuleDestroy(): Promise<void> {
    return this.lifecycle.stop();
  }

  onApplicationShutdown(): Promise<void> {
    return this.lifecycle.close();
  }
}
