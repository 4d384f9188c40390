import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import type { Type } from '@nestjs/common';
import type * as NestCore from '@nestjs/core';
import type { LibrarySettings } from '../../../library/loading/libraries.js';
import type { ScriptLoader } from '../../../library/loading/script-loader.js';

/** What a check uses from the app's own copy of this package. */
export interface AppParts {
  settings: LibrarySettings;
  loader: ScriptLoader;
}

/** Makes the app's providers with the app's own Nest, and calls none of its lifecycle hooks. */
export async function openApp(file: string, exportName: string | undefined): Promise<AppParts> {
  const core = createRequire(file)('@nestjs/core') as typeof NestCore;
  const root = rootModule((await import(pathToFileURL(file).href)) as Record<string, unknown>, exportName);
  // Only an HTTP app can be made without starting it, and that takes a platform which the app may not have.
  core.NestApplicationContext.prototype.init = async function (this: NestCore.NestApplicationContext) {
    return this;
  };
  const app = await core.NestFactory.createApplicationContext(root, { abortOnError: false, logger: ['error'] });
  const lifecycle = [...app.get(core.ModulesContainer).values()]
    .flatMap(({ providers }) => [...providers.values()])
    .find(({ metatype }) => metatype?.prototype?.lendToCheck);
  if (lifecycle) return (lifecycle.instance as { lendToCheck(): Promise<AppParts> }).lendToCheck();
  throw new Error('It does not import FluidScriptModule.forRoot() or forRootAsync(). Name the root module.');
}

function rootModule(namespace: Record<string, unknown>, name: string | undefined): Type {
  // Node puts the exports of a CommonJS file under `default`.
  const exported = { ...namespace, ...(typeof namespace.default === 'object' ? namespace.default : {}) };
  const classes = new Map(
    Object.entries(exported).filter(([key, value]) => typeof value === 'function' && key !== 'module.exports'),
  );
  const names = [...classes.keys()];
  const found = classes.get(name ?? (names.length === 1 ? names[0]! : 'AppModule'));
  if (found) return found as Type;
  const fix =
    names.length > 0 ? `Write one of these after a "#": ${names.join(', ')}.` : "Name the root module's file.";
  throw new Error(`It exports no class ${name ?? 'AppModule'}. ${fix}`);
}
