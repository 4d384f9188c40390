import { Scope } from '@nestjs/common';
import { REQUEST } from '@nestjs/core';
import { unknownRelease } from '../../../common/unknown-release.js';
import type { NestModule, Token, Wrapper } from './app-provider.js';

const OF_MODULE = ['providers', 'injectables', 'controllers', 'imports', 'exports', 'name', 'metatype', 'isGlobal'];
const OF_WRAPPER = [
  'token',
  'metatype',
  'instance',
  'isAlias',
  'isTransient',
  'isNotMetatype',
  'isDependencyTreeStatic',
  'isDependencyTreeDurable',
  'getCtorMetadata',
  'getPropertiesMetadata',
  'getEnhancersMetadata',
];

/**
 * Throws unless Nest's container has the private members that the module reads. Most are flags, and a missing flag
 * would pass for false. `ownToken` is a class provider that Nest has made, and its wrapper is returned.
 */
export function assertNestMembers(modules: NestModule[], ownToken: Token): Wrapper {
  for (const module of modules) assertHas(module, 'Module', OF_MODULE);
  const wrapperOf = (token: Token): Wrapper | undefined =>
    modules.find(({ providers }) => providers.has(token))?.providers.get(token);
  const own = wrapperOf(ownToken);
  if (!own) throw unknownRelease('@nestjs/core', 'Module.providers, keyed by token,');
  assertHas(own, 'InstanceWrapper', OF_WRAPPER);
  if (wrapperOf(REQUEST)?.scope !== Scope.REQUEST) throw unknownRelease('@nestjs/core', 'InstanceWrapper.scope');
  return own;
}

function assertHas(object: object, type: string, members: string[]): void {
  const missing = members.find((member) => !(member in object));
  if (missing) throw unknownRelease('@nestjs/core', `${type}.${missing}`);
}
