import type { DynamicModule, Provider, Type } from '@nestjs/common';
import type { HttpMount } from '../options/http-option.js';
import { Authentication } from './access/authentication.js';
import { RefusalAudit } from './access/refusal-audit.js';
import { FluidScriptPlatformModule } from './host/platform.module.js';
import { ownRoutes } from './host/route-table.js';
import { mountController } from './mount-controller.js';
import { CONTROLLERS } from './openapi/document.js';
import { ConsoleController } from './routes/console.controller.js';
import { ControlController } from './routes/control.controller.js';
import { OpenRequests } from './routes/open-requests.js';
import { HistoryController } from './routes/history.controller.js';
import { LanguageController } from './routes/language.controller.js';
import { Idempotency } from './routes/idempotency.js';
import { LiveLogs } from './routes/live-logs.js';
import { OverviewController } from './routes/overview.controller.js';
import { RunStarter } from './routes/run-starter.js';
import { ScriptViews } from './routes/script-view.js';
import { ScriptsController } from './routes/scripts.controller.js';
import { SourceController } from './routes/source.controller.js';
import { StatusController } from './routes/status.controller.js';
import { Visibility } from './routes/visibility.js';

interface HttpParts {
  imports: DynamicModule[];
  controllers: Type[];
  providers: Provider[];
}

/** What the `http` option adds to the module. */
export function httpParts(mount: HttpMount | undefined): HttpParts {
  if (!mount) return { imports: [], controllers: [], providers: [] };
  const controllers: Type[] = [
    ConsoleController,
    ScriptsController,
    HistoryController,
    ControlController,
    OverviewController,
    StatusController,
  ];
  if (mount.mode === 'full') controllers.push(SourceController, LanguageController);
  const services = [
    Authentication,
    RefusalAudit,
    Visibility,
    OpenRequests,
    RunStarter,
    Idempotency,
    LiveLogs,
    ScriptViews,
  ];
  return {
    imports: [FluidScriptPlatformModule.for(ownRoutes(controllers, mount.path))],
    controllers: controllers.map((controller) => mountController(controller, mount)),
    providers: [{ provide: CONTROLLERS, useValue: controllers }, ...services],
  };
}
