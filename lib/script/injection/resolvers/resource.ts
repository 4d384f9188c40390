import { queueName } from '../../header/annotations/queue.js';
import { printType } from '../../header/syntax/declaration.js';
import { FindingError } from '../../../common/problem.js';
import { didYouMean } from '../../../common/suggest.js';
import type { Binding } from '../binding.js';
import { ENTRY_TYPE_NAMES, entryTypeOf } from '../environment/entry-types.js';
import { lookUpDataSource } from './data-source-lookup.js';
import { resolveEnvironmentEntry } from './environment-entry.js';
import { bindProvider } from './provider-binding.js';
import { constant, type InjectionOf, type ResolverContext } from './resolver.js';
import { providerOf, refuseDataSource, resourceNamed } from './resource-entry.js';

type Resolver = (injection: InjectionOf<'resource'>, context: ResolverContext) => Binding;

const sessionContext: Resolver = ({ name }) => ({
  kind: 'per-run',
  name,
  create: (run) => ({ value: run.sessionContext }),
});

/** The types that the container itself supplies. */
const SERVICES = new Map<string, Resolver>([
  ['DataSource', ({ name, lookup }, context) => constant(name, lookUpDataSource(context, lookup).dataSource)],
  ['UserTransaction', ({ name }) => ({ kind: 'per-run', name, create: (run) => ({ value: run.userTransaction }) })],
  ['SessionContext', sessionContext],
  ['EJBContext', sessionContext],
  ['TimerService', ({ name }, { container }) => constant(name, container.schedulerRegistry)],
]);

/** Any other type is only a label for what `resources` holds under the name. */
async function resolveNamed(injection: InjectionOf<'resource'>, context: ResolverContext): Promise<Binding> {
  const { container, resources } = context;
  const { name, lookup = name, optional } = injection;
  const entry = resourceNamed(resources, lookup);
  if (entry && 'dataSource' in entry) refuseDataSource(lookup);
  if (entry && 'token' in entry)
    return bindProvider(name, providerOf(container, lookup, entry.token), container.providers);
  if (entry?.value !== undefined || optional) return constant(name, entry?.value);
  const type = printType(injection.type);
  const hint =
    (entry ? '' : didYouMean(lookup, Object.keys(resources))) ||
    didYouMean(type, [...SERVICES.keys(), ...ENTRY_TYPE_NAMES]);
  throw new Error(
    `@Resource cannot inject "${type}": "resources" has no value named "${lookup}".${hint} ` +
      'Add it there as { value } or { token }, or use @Inject for a provider.',
  );
}

function resolveQueue(injection: InjectionOf<'resource'>, { queues }: ResolverContext): Binding {
  const { name, lookup = name, offset, type } = injection;
  if (type.array)
    throw new Error('@Resource injects one queue at a time. Remove the brackets, and write one for each queue.');
  if (queues) return constant(name, queues.queue(queueName(lookup, offset)));
  throw new Error(
    '@Resource cannot inject "Queue" without the option `cluster`. Set that, or use @Inject("TOKEN") for a queue that the app provides.',
  );
}

export async function resolveResource(injection: InjectionOf<'resource'>, context: ResolverContext): Promise<Binding> {
  const entryType = entryTypeOf(injection.type);
  if (entryType) return resolveEnvironmentEntry(injection, entryType, context);
  const { name } = await context.lookUpType(injection.type);
  if (injection.default) {
    throw new FindingError(
      injection.default.offset,
      `Only a setting takes a default, and "${name}" is not the type of one. Remove it.`,
    );
  }
  if (name === 'Queue' && !resourceNamed(context.resources, injection.lookup ?? injection.name))
    return resolveQueue(injection, context);
  const service = injection.type.array ? undefined : SERVICES.get(name);
  return service ? service(injection, context) : resolveNamed(injection, context);
}
