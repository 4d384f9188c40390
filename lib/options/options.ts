import type { FactoryProvider, ModuleMetadata, Type } from '@nestjs/common';
import type { DataSourceOptions } from 'typeorm';
import type { ClusterOptions } from '../runs/cluster/settings.js';
import type { Descriptor } from '../script/descriptor/descriptor.js';
import type { ResourceEntry } from '../script/injection/resolvers/resolver.js';
import type { ScriptInterceptor } from '../execution/interceptors.js';
import type { Limits } from '../execution/limits.js';
import type { HttpOptions } from './http-option.js';

export interface TriggerSwitches {
  /** `@Startup` and `@Shutdown`. */
  startup: boolean;
  schedule: boolean;
  events: boolean;
  /** `@MessageDriven`, and taking over the background runs of other processes. */
  queues: boolean;
}

export interface FluidScriptOptions {
  /** The folder or folders of the application library. Default: `fluid-scripts`. */
  appLibrary?: string | string[];
  /** The folder of the user library, which is created if it is missing. Default: none. */
  userLibrary?: string;
  /** Also reloads the application library when it changes. Default: false. */
  watch?: boolean;
  /** Dotted prefixes for `@import`, each with an object of values or a module specifier. */
  packages?: Record<string, string | object>;
  /** Names for `@Resource`. */
  resources?: Record<string, ResourceEntry>;
  /** The active profile. Default: `NODE_ENV`, else `production`. */
  profile?: string;
  /** Overrides headers: a YAML or JSON file's path, or an object. Default: `fluid-scripts.yaml`, if it exists. */
  descriptor?: string | Descriptor;
  /** Providers that wrap every run, outermost first. */
  interceptors?: Type<ScriptInterceptor>[];
  /** `false` mounts no trigger. In an object, a kind that is left out stays on. */
  triggers?: boolean | Partial<TriggerSwitches>;
  /** The limit for a run without `@Timeout`: milliseconds, a text such as `"30s"`, or `"none"`. Default: five minutes. */
  timeout?: number | string;
  limits?: Partial<Limits>;
  /** How long a closing app waits for its runs: milliseconds, or a text such as `"30s"`. Default: three seconds. */
  shutdownGrace?: number | string;
  /** Makes the app's replicas act as one, through BullMQ. Needs `store`. */
  cluster?: ClusterOptions;
  /** The database for history, audit, revisions and switches. Default: with `http` an SQLite file, otherwise none. */
  store?: DataSourceOptions;
  /** How long the store keeps finished runs and audit entries, in days, and how many runs at most. */
  retention?: { runDays?: number; auditDays?: number; maxRuns?: number };
  /** Mounts the REST API. Default: no routes at all. */
  http?: HttpOptions;
}

export interface FluidScriptAsyncOptions {
  imports?: ModuleMetadata['imports'];
  inject?: FactoryProvider['inject'];
  useFactory: FactoryProvider<FluidScriptOptions>['useFactory'];
  /** Turns the routes on. `path`, `mode` and `guards` must stand here; the rest may come from the factory instead. */
  http?: HttpOptions;
}
