import { Module, type DynamicModule } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { Engine, PART_PROVIDERS } from './engine.js';
import { httpParts } from './http/mount.js';
import { InjectedScriptsModule } from './inject-script.js';
import { HostContainer } from './script/injection/host-container.js';
import { FluidScriptTriggersModule, FluidScriptLifecycle } from './lifecycle.js';
import { httpMount, httpRule } from './options/http-option.js';
import type { FluidScriptAsyncOptions, FluidScriptOptions } from './options/options.js';
import { checkOption, shape } from './options/rules.js';
import { must } from './common/validation.js';
import { resolveSettings, SETTINGS } from './options/settings.js';
import { InvalidOptionsError } from './common/errors.js';
import { ScriptService } from './script.service.js';

const list = must('a list', Array.isArray);
const asyncOptionsRule = shape(
  {
    imports: list,
    inject: list,
    useFactory: must('a function', (value) => typeof value === 'function'),
    http: httpRule,
  },
  ['useFactory'],
);

/** A second copy would load the scripts again and double their triggers. */
function assertImportedOnce(modules: ModulesContainer): void {
  if ([...modules.values()].filter(({ providers }) => providers.has(SETTINGS)).length < 2) return;
  throw new InvalidOptionsError(
    'FluidScriptModule.forRoot() or forRootAsync() is imported more than once. The module is global: import it in ' +
      'the root module only, and give `appLibrary` a list if there are several folders.',
  );
}

@Module({})
export class FluidScriptModule {
  static forRoot(options?: FluidScriptOptions): DynamicModule {
    return FluidScriptModule.forRootAsync({ useFactory: () => options ?? {}, http: options?.http });
  }

  static forRootAsync(options: FluidScriptAsyncOptions): DynamicModule {
    checkOption(asyncOptionsRule, options);
    const { imports = [], inject = [], useFactory, http } = options;
    const routes = httpParts(http && httpMount(http));
    return {
      module: FluidScriptModule,
      global: true,
      imports: [...imports, FluidScriptTriggersModule, InjectedScriptsModule, ...routes.imports],
      controllers: routes.controllers,
      providers: [
        {
          provide: SETTINGS,
          useFactory: async (modules: ModulesContainer, ...values: unknown[]) => {
            assertImportedOnce(modules);
            return resolveSettings(await useFactory(...values), http);
          },
          inject: [ModulesContainer, ...inject],
        },
        HostContainer,
        Engine,
        ...PART_PROVIDERS,
        FluidScriptLifecycle,
        ScriptService,
        ...routes.providers,
      ],
      exports: [ScriptService, FluidScriptLifecycle],
    };
  }
}
