import type { LogLevel, ModuleMetadata, Provider, Type } from '@nestjs/common';
import type { FluidScriptOptions } from '../options/options.js';
import type { Change } from '../database/change-log.js';
import type { RunOptions } from '../execution/run-options.js';

export interface ScriptTestOptions {
  imports?: ModuleMetadata['imports'];
  providers?: Provider[];
  /** Values for injected variables, by their names in the header. These need no provider. */
  mocks?: Record<string, unknown>;
  /** The module's options. No library and no descriptor is read unless they name one. */
  options?: FluidScriptOptions;
}

export interface ScriptOutcome<T> {
  result: T;
  logs: { level: LogLevel; message: string }[];
  /** What a dry run wrote through TypeORM and undid. The last of `logs` says what it covered. */
  changes: Change[];
}

/** One script in a Nest testing module. Each way to run it rejects with what the script threw. */
export interface ScriptTest {
  run<T = unknown>(params?: object, options?: RunOptions): Promise<ScriptOutcome<T>>;
  /** Runs it now, as that trigger would. */
  fire<T = unknown>(trigger: 'startup' | 'shutdown' | 'schedule' | 'metric'): Promise<ScriptOutcome<T>>;
  /** Gives it an event that it observes. */
  emit<T = unknown>(event: string, payload?: unknown): Promise<ScriptOutcome<T>>;
  /** Gives it the data of a job from its `@MessageDriven` queue. */
  deliver<T = unknown>(data: unknown): Promise<ScriptOutcome<T>>;
  /** The lines of all its runs, failed ones too. */
  readonly logs: ScriptOutcome<unknown>['logs'];
  get<T>(token: Type<T> | string | symbol): T;
  close(): Promise<void>;
}
