import { Module, type DynamicModule } from '@nestjs/common';
import { Engine } from './engine.js';
import { InjectedScriptsModule } from './inject-script.js';
import { HostContainer } from './injection/host-container.js';
import { FluidScriptTriggersModule, Lifecycle } from './lifecycle.js';
import type { FluidScriptAsyncOptions, FluidScriptOptions } from './options/options.js';
import { must, shape } from './options/rules.js';
import { resolveSettings, SETTINGS } from './options/settings.js';
import { ScriptService } from './script.service.js';

const list = must('a list', Array.isArray);
const checkAsyncOptions = shape(
  { imports: list, inject: list, useFactory: must('a function', (value) => typeof value === 'function') },
  ['useFactory'],
);

@Module({})
export class FluidScriptModule {
  static forRoot(options?: FluidScriptOptions): DynamicModule {
    return FluidScriptModule.forRootAsync({ useFactory: () => options ?? {} });
  }

  static forRootAsync(options: FluidScriptAsyncOptions): DynamicModule {
    checkAsyncOptions(options, '');
    const { imports = [], inject = [], useFactory } = options;
    return {
      module: FluidScriptModule,
      global: true,
      imports: [...imports, FluidScriptTriggersModule, InjectedScriptsModule],
      providers: [
        {
          provide: SETTINGS,
          useFactory: async (...values: unknown[]) => resolveSettings(await useFactory(...values)),
          inject,
        },
        HostContainer,
        Engine,
        Lifecycle,
        ScriptService,
      ],
      exports: [ScriptService, Lifecycle],
    };
  }
}
