import { didYouMean } from '../../problems/suggest.js';
import type { Binding } from '../binding.js';
import { lookUpDataSource } from './data-source-lookup.js';
import { constant, type InjectionOf, type Surroundings } from './resolver.js';

export async function resolveResource(injection: InjectionOf<'resource'>, around: Surroundings): Promise<Binding> {
  const { name } = await around.lookUpType(injection.type);
  if (name === 'UserTransaction') {
    return { kind: 'per-run', name: injection.name, create: (run) => ({ value: run.userTransaction }) };
  }
  if (name === 'SessionContext' || name === 'EJBContext') {
    return { kind: 'per-run', name: injection.name, create: (run) => ({ value: run.sessionContext }) };
  }
  if (name !== 'DataSource' || injection.type.array) {
    const written = `${name}${injection.type.array ? '[]' : ''}`;
    const hint = didYouMean(written, ['DataSource']);
    throw new Error(`@Resource cannot inject "${written}": it gives a DataSource.${hint} For a provider, use @Inject.`);
  }
  return constant(injection.name, lookUpDataSource(around, injection.lookup).dataSource);
}
