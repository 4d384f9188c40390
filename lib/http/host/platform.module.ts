import { Inject, Module, type DynamicModule, type NestModule, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { adaptExpress } from './express-host.js';
import { adaptFastify } from './fastify-host.js';
import type { IsOwnRoute } from './route-table.js';

const IS_OWN_ROUTE = Symbol('FluidScriptIsOwnRoute');

/** Adapts the routes to the platform. Nest calls `configure` before it registers routes, and `onModuleInit` after. */
@Module({})
export class FluidScriptPlatformModule implements NestModule, OnModuleInit {
  private finish: (() => void) | undefined;

  constructor(
    @Inject(HttpAdapterHost) private readonly host: HttpAdapterHost,
    @Inject(IS_OWN_ROUTE) private readonly isOwn: IsOwnRoute,
  ) {}

  static for(isOwn: IsOwnRoute): DynamicModule {
    return { module: FluidScriptPlatformModule, providers: [{ provide: IS_OWN_ROUTE, useValue: isOwn }] };
  }

  configure(): void {
    const adapter = this.host.httpAdapter;
    if (adapter.getType() === 'fastify') this.finish = adaptFastify(adapter.getInstance(), this.isOwn);
    if (adapter.getType() === 'express') this.finish = () => adaptExpress(adapter.getInstance(), this.isOwn);
  }

  onModuleInit(): void {
    this.finish?.();
  }
}
