import { Scope } from '@nestjs/common';
import { ModuleRef, type ModulesContainer } from '@nestjs/core';
import { HostContainer } from './script/injection/host-container.js';
import type { Wrapper } from './script/injection/host/app-provider.js';
import { assertNestMembers } from './script/injection/host/nest-members.js';
import { ScriptsNotReadyError } from './common/errors.js';
import { unknownRelease } from './common/unknown-release.js';

/**
 * Throws while Nest is still making providers. Until then it holds empty placeholders, to which scripts would stay
 * bound. Waiting is no answer: a factory that awaits a script would be waiting for itself.
 */
export function assertProvidersBuilt(modules: ModulesContainer): void {
  const made = assertNestMembers([...modules.values()], HostContainer);
  if (made.initTime === undefined) throw unknownRelease('@nestjs/core', 'InstanceWrapper.initTime');
  const isBuilding = [...modules.values()]
    .flatMap(({ providers, injectables, controllers }) => [providers, injectables, controllers])
    .flatMap((wrappers) => [...wrappers.values()])
    .some(isYetToBeMade);
  if (!isBuilding) return;
  throw new ScriptsNotReadyError(
    'Scripts cannot be used from a constructor or a factory while Nest is still making the providers that they ' +
      'inject. Move the call to onModuleInit, or later.',
  );
}

/** Nest records how long each singleton took to make. Values and `ModuleRef` need no making. */
function isYetToBeMade(wrapper: Wrapper): boolean {
  const { initTime, metatype, token, isTransient } = wrapper;
  if (initTime !== undefined || !metatype || token === ModuleRef || isTransient) return false;
  return !needsRequest(wrapper);
}

/** Nest can tell this too, but asked before it knows every dependency, it may keep its wrong answer. */
function needsRequest(root: Wrapper): boolean {
  const reached = new Set([root]);
  for (const wrapper of reached) {
    if (wrapper.scope === Scope.REQUEST) return true;
    const properties = (wrapper.getPropertiesMetadata() ?? []).map((property) => property.wrapper);
    const dependencies = [
      ...(wrapper.getCtorMetadata() ?? []),
      ...properties,
      ...(wrapper.getEnhancersMetadata() ?? []),
    ];
    for (const dependency of dependencies) if (dependency) reached.add(dependency);
  }
  return false;
}
