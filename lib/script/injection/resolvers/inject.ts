import { ModuleRef } from '@nestjs/core';
import { EventEmitter2 } from '@nestjs/event-emitter';
import type { Binding } from '../binding.js';
import type { HostContainer } from '../host-container.js';
import { DEFAULT_DATA_SOURCE } from '../host/data-sources.js';
import { bindChoice, providersNamed, providersOfType } from './provider-choice.js';
import { isRepositoryType, resolveRepository } from './repository.js';
import { constant, type InjectionOf, type ResolverContext } from './resolver.js';

/** What scripts get for these types in an app that has no provider under their class. */
const FALLBACKS = new Map<string, (container: HostContainer) => unknown>([
  ['EventEmitter2', (container) => container.emitter],
  ['SchedulerRegistry', (container) => container.schedulerRegistry],
  ['DataSource', (container) => container.dataSources().get(DEFAULT_DATA_SOURCE)],
  ['EntityManager', (container) => container.dataSources().get(DEFAULT_DATA_SOURCE)?.manager],
]);

export async function resolveInject(injection: InjectionOf<'inject'>, context: ResolverContext): Promise<Binding> {
  const { container } = context;
  const { providers } = container;
  const { name, token, module } = injection;
  if (token !== undefined) {
    const candidates = providersNamed(providers, token);
    if (candidates.length === 0 && isRepositoryType(injection.type.name, injection.type)) {
      return resolveRepository(injection, context);
    }
    return bindChoice(injection, token, candidates, providers);
  }

  if (injection.type.array) {
    throw new Error('A list of providers has no class to be found by. Name its token, as in @Inject("TOKEN").');
  }
  const type = await context.lookUpType(injection.type);
  if (isRepositoryType(type.name, injection.type)) return resolveRepository(injection, context);
  const candidates = providersOfType(providers, type);
  // Every module has a ModuleRef of its own, and the choice is of no interest to a script that names no module.
  if (candidates[0]?.token === ModuleRef && module === undefined) return constant(name, container.moduleRef);
  if (candidates.length === 0) {
    const fallback = FALLBACKS.get(type.values.includes(EventEmitter2) ? 'EventEmitter2' : type.name)?.(container);
    const isExpected = (value: unknown): boolean => typeof value === 'function' && fallback instanceof value;
    if (fallback && (!type.exact || type.values.some(isExpected))) return constant(name, fallback);
    if (type.name === 'Repository') throw new Error('A repository needs its entity, as in Repository<Order>.');
  }
  return bindChoice(injection, type, candidates, providers);
}
