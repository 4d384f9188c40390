import { RequestMethod, type Type } from '@nestjs/common';
import { METHOD_METADATA, PATH_METADATA } from '@nestjs/common/constants.js';
import { MetadataScanner } from '@nestjs/core';

export interface DeclaredRoute {
  /** The name of the controller's method. */
  key: string;
  handler: (...values: unknown[]) => unknown;
  method: string;
  path: string;
}

/** Takes a route as the platform knows it, with the host's global prefix in front. */
export type IsOwnRoute = (method: string, pattern: string) => boolean;

export function routesOf({ prototype }: Type): DeclaredRoute[] {
  return new MetadataScanner().getAllMethodNames(prototype).flatMap((key) => {
    const handler = prototype[key];
    const path = Reflect.getMetadata(PATH_METADATA, handler);
    if (path === undefined) return [];
    return [{ key, handler, path, method: RequestMethod[Reflect.getMetadata(METHOD_METADATA, handler)]! }];
  });
}

export function ownRoutes(controllers: readonly Type[], base: string): IsOwnRoute {
  const routes = controllers.flatMap(routesOf);
  const endOf = ({ path }: DeclaredRoute): string => (path === '/' ? `/${base}` : `/${base}/${path}`);
  return (method, pattern) => routes.some((route) => route.method === method && pattern.endsWith(endOf(route)));
}
