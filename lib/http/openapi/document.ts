import type { Type } from '@nestjs/common';
import type { ScriptInfo } from '../../execution/script-info.js';
import { accessOf } from '../access/http-caller.js';
import { readersOf } from '../arguments.js';
import { routesOf } from '../host/route-table.js';
import { ERROR_RESPONSES, operation, ROUTE_DOC, type RouteDoc } from './operation.js';
import { COMPONENTS } from './schemas.generated.js';
import { scriptPaths } from './script-paths.js';

/** Injects the controllers that are mounted. */
export const CONTROLLERS = Symbol('FluidScriptControllers');

/** By the part of the path that follows `api/`. The rest is tagged `App`. */
const TAGS: Record<string, string> = {
  scripts: 'Scripts',
  eval: 'Scripts',
  language: 'Language',
  runs: 'Runs',
  cluster: 'Runs',
  audit: 'Runs',
};

function routePaths(controllers: Type[]): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const controller of controllers) {
    for (const { key, handler, method, path } of routesOf(controller)) {
      const doc: RouteDoc | undefined = Reflect.getMetadata(ROUTE_DOC, handler);
      const access = accessOf(handler);
      if (!doc || !Array.isArray(access)) continue;
      const inputs = readersOf(controller.prototype, key).map(({ input }) => input);
      (paths[`/${path.replace(/:(\w+)/g, '{$1}')}`] ??= {})[method.toLowerCase()] = operation({
        tag: TAGS[path.split('/')[1]!] ?? 'App',
        needs: access.map((permission) => `\`${permission}\``).join(' or ') || 'any permission',
        pathParams: path.match(/(?<=:)\w+/g) ?? [],
        query: inputs.find((input) => input?.place === 'query')?.schema,
        body: inputs.find((input) => input?.place === 'body')?.schema,
        ...doc,
      });
    }
  }
  return paths;
}

/** The API as one caller sees it. It is meant for `JSON.stringify`, which drops the fields that are undefined. */
export function openApiDocument(controllers: Type[], scripts: ScriptInfo[]): object {
  return {
    openapi: '3.1.0',
    info: { title: 'Fluid Script', version: '1', description: 'Runs and manages the scripts of a live app.' },
    // Relative to api/openapi.json, so it holds behind any prefix or proxy.
    servers: [{ url: '..' }],
    security: [{ bearer: [] }],
    paths: { ...routePaths(controllers), ...scriptPaths(scripts) },
    components: {
      securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } },
      schemas: COMPONENTS,
      responses: ERROR_RESPONSES,
    },
  };
}
