import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import type * as TypeScript from 'typescript';
import { attempt } from '../../../common/attempt.js';

export type Ts = typeof TypeScript;

/** The app's own TypeScript, with its settings and the files that hold its types. */
export interface Toolchain {
  ts: Ts;
  options: TypeScript.CompilerOptions;
  listFiles(): string[];
}

const NOT_THE_APP = /[\\/](fluid-scripts|node_modules)[\\/]|[.-](spec|test)\.[cm]?tsx?$/;

export function findToolchain(root: string, tsconfig: string | undefined): Toolchain | { missing: string } {
  const ts = loadTypeScript(root);
  const lacking = (what: string): { missing: string } => ({ missing: `Scripts' types are not checked: ${what}` });
  if (!ts)
    return lacking(`the package "typescript" cannot be loaded from ${root}. Run: npm install --save-dev typescript@6`);
  if (typeof ts.createLanguageService !== 'function' || ts.ModuleResolutionKind?.Bundler === undefined) {
    return lacking(`TypeScript ${ts.version} lacks the language service that this needs. Install version 5 or 6.`);
  }
  const config = resolve(root, tsconfig ?? 'tsconfig.json');
  const built = (): string[] => ts.sys.readDirectory(join(root, 'dist'), ['.d.ts']);
  if (!existsSync(config)) {
    if (tsconfig === undefined && built().length > 0) return { ts, options: {}, listFiles: built };
    return lacking(`there is no ${config}, and there are no .d.ts files in dist.`);
  }
  const read = (): TypeScript.ParsedCommandLine => {
    const json: unknown = ts.readConfigFile(config, ts.sys.readFile).config ?? {};
    return ts.parseJsonConfigFileContent(json, ts.sys, dirname(config), undefined, config);
  };
  const listFiles = (): string[] => {
    const sources = read().fileNames.filter((file) => !NOT_THE_APP.test(file.slice(root.length)));
    return sources.length > 0 ? sources : built();
  };
  return { ts, options: read().options, listFiles };
}

export function loadTypeScript(root: string): Ts | undefined {
  return attempt(() => createRequire(join(root, 'package.json'))('typescript') as Ts);
}

/** The app's strictness and paths, with the module rules of a script. JavaScript is checked leniently. */
export function scriptOptions({ ts, options }: Toolchain, isTyped: boolean): TypeScript.CompilerOptions {
  const { baseUrl, paths, pathsBasePath, typeRoots, lib, types = [], configFilePath } = options;
  const strictness = Object.entries(options).filter(([name]) =>
    /^(strict|noImplicitAny|noUnchecked|useUnknown)/.test(name),
  );
  return {
    ...(isTyped ? Object.fromEntries(strictness) : { strict: false }),
    ...Object.fromEntries(
      Object.entries({ baseUrl, paths, pathsBasePath, typeRoots, lib, configFilePath }).filter(([, value]) => value),
    ),
    types: [...new Set([...types, 'node'])],
    target: ts.ScriptTarget.ESNext,
    module: ts.ModuleKind.ESNext,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    moduleDetection: ts.ModuleDetectionKind.Force,
    allowJs: true,
    checkJs: true,
    allowImportingTsExtensions: true,
    esModuleInterop: true,
    resolveJsonModule: true,
    experimentalDecorators: true,
    skipLibCheck: true,
    noEmit: true,
  };
}
