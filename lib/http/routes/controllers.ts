import type { Provider, Type } from '@nestjs/common';
import { ConsoleController } from './console.controller.js';
import { ControlController } from './control.controller.js';
import { OpenRequests } from './open-requests.js';
import { HistoryController } from './history.controller.js';
import { LanguageController } from './language.controller.js';
import { LiveLogs } from './live-logs.js';
import { OverviewController } from './overview.controller.js';
import { RunStarter } from './run-starter.js';
import { ScriptViews } from './script-view.js';
import { ScriptsController } from './scripts.controller.js';
import { SourceController } from './source.controller.js';
import { StatusController } from './status.controller.js';
import { Visibility } from './visibility.js';

export const API_CONTROLLERS: Type[] = [
  ConsoleController,
  ScriptsController,
  HistoryController,
  ControlController,
  OverviewController,
  StatusController,
];
/** Mounted beside the others in the mode `full`. */
export const FULL_MODE_CONTROLLERS: Type[] = [SourceController, LanguageController];
export const ROUTE_PROVIDERS: Provider[] = [Visibility, OpenRequests, RunStarter, LiveLogs, ScriptViews];
