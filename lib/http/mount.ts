import type { DynamicModule, Provider, Type } from '@nestjs/common';
import type { HttpMount } from '../options/http-option.js';
import { Authentication } from './access/authentication.js';
import { RefusalAudit } from './access/refusal-audit.js';
import { FluidScriptPlatformModule } from './host/platform.module.js';
import { ownRoutes } from './host/route-table.js';
import { mountController } from './mount-controller.js';
import { CONTROLLERS } from './openapi/document.js';
import { API_CONTROLLERS, FULL_MODE_CONTROLLERS, ROUTE_PROVIDERS } from './routes/controllers.js';

interface HttpParts {
  imports: DynamicModule[];
  controllers: Type[];
  providers: Provider[];
}

/** What the `http` option adds to the module. */
export function httpParts(mount: HttpMount | undefined): HttpParts {
  if (!mount) return { imports: [], controllers: [], providers: [] };
  const controllers: Type[] = [...API_CONTROLLERS, ...(mount.mode === 'full' ? FULL_MODE_CONTROLLERS : [])];
  return {
    imports: [FluidScriptPlatformModule.for(ownRoutes(controllers, mount.path))],
    controllers: controllers.map((controller) => mountController(controller, mount)),
    providers: [{ provide: CONTROLLERS, useValue: controllers }, Authentication, RefusalAudit, ...ROUTE_PROVIDERS],
  };
}
