import { Global, Inject, Module, type FactoryProvider } from '@nestjs/common';
import type { RunOptions } from './execution/run-options.js';
import { ScriptService } from './script.service.js';

/** What `@InjectScript` injects: it always calls the script's current version. */
export type ScriptFunction<Params extends object = Record<string, unknown>, Result = unknown> = (
  params?: Params,
  options?: RunOptions,
) => Promise<Result>;

const providers: FactoryProvider<ScriptFunction>[] = [];

/** Nest reads the list when it scans the app, which is after every decorator has run, whenever `forRoot` was called. */
@Global()
@Module({ providers, exports: providers })
export class InjectedScriptsModule {}

/** The provider token behind `@InjectScript(name)`, for `overrideProvider` in tests. */
export function getScriptToken(name: string): string {
  return `FluidScript:${name}`;
}

export function InjectScript(name: string): PropertyDecorator & ParameterDecorator {
  const provide = getScriptToken(name);
  if (!providers.some((provider) => provider.provide === provide)) {
    const useFactory = (scripts: ScriptService): ScriptFunction => {
      return (params, options) => scripts.run(name, params, options);
    };
    providers.push({ provide, useFactory, inject: [ScriptService] });
  }
  return Inject(provide);
}
