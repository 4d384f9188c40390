import type { EntityManager } from 'typeorm';
import type { Binding } from '../binding.js';
import { lookUpDataSource, providedFor } from './data-source-lookup.js';
import { constant, type InjectionOf, type ResolverContext } from './resolver.js';

/** Methods run on the host's manager itself, so that the repositories it caches never point at this view. */
function withPersist(manager: EntityManager): EntityManager {
  return new Proxy(manager, {
    get(target: EntityManager, key: string | symbol): unknown {
      const member: unknown = Reflect.get(target, key === 'persist' ? 'save' : key);
      if (key === 'transaction' && typeof member === 'function') {
        return (...args: unknown[]): unknown => member.apply(target, args.map(givingPersist));
      }
      return typeof member === 'function' && key !== 'constructor' ? member.bind(target) : member;
    },
    has: (target, key) => key === 'persist' || key in target,
  });
}

function givingPersist(argument: unknown): unknown {
  return typeof argument === 'function' ? (inner: EntityManager): unknown => argument(withPersist(inner)) : argument;
}

export async function resolvePersistenceContext(
  { name, type, unitName }: InjectionOf<'persistence-context'>,
  context: ResolverContext,
): Promise<Binding> {
  if (type.array || !/^(Mongo)?EntityManager$/.test((await context.lookUpType(type)).name)) {
    throw new Error(`@PersistenceContext gives an EntityManager. Write "EntityManager ${name}".`);
  }
  const unit = lookUpDataSource(context, unitName);
  const manager = providedFor(context.container, unit.name, 'EntityManager') ?? unit.dataSource.manager;
  return constant(name, withPersist(manager as EntityManager));
}

export async function resolvePersistenceUnit(
  { name, type, unitName }: InjectionOf<'persistence-unit'>,
  context: ResolverContext,
): Promise<Binding> {
  if (type.array || !['EntityManagerFactory', 'DataSource'].includes((await context.lookUpType(type)).name)) {
    throw new Error(`@PersistenceUnit gives an EntityManagerFactory. Write "EntityManagerFactory ${name}".`);
  }
  return constant(name, lookUpDataSource(context, unitName).dataSource);
}
