import { Scope } from '@nestjs/common';
import { REFUSED } from '../../params/convert.js';
import { didYouMean } from '../../../common/suggest.js';
import type { HostContainer } from '../host-container.js';
import { distinctProviders } from '../host/provider-index.js';
import type { ResolverContext } from '../resolvers/resolver.js';
import { providerOf, refuseDataSource, resourceNamed } from '../resolvers/resource-entry.js';
import type { EntryType } from './entry-types.js';
import { writtenValues } from './written-values.js';

function fromResources({ container, resources }: ResolverContext, name: string, type: EntryType): unknown {
  const entry = resourceNamed(resources, name);
  if (!entry) return undefined;
  if ('dataSource' in entry) refuseDataSource(name);
  if ('value' in entry) return (type.isText ? writtenValues.get(entry) : undefined) ?? entry.value;
  const { scope, value } = providerOf(container, name, entry.token);
  if (scope === Scope.DEFAULT) return value;
  throw new Error(`The resource "${name}" is a scoped provider, and a setting is read once. Use @Inject.`);
}

async function fromConfigService({ providers }: HostContainer, name: string): Promise<unknown> {
  for (const { value: service } of distinctProviders(providers.withClassName('ConfigService'))) {
    try {
      const value: unknown = await (service as { get?(key: string): unknown } | undefined)?.get?.(name);
      if (value != null) return value;
    } catch {
      // A hand-written service often throws for a key that it does not have.
    }
  }
  return undefined;
}

const SOURCES: [origin: string, read: (context: ResolverContext, name: string, type: EntryType) => unknown][] = [
  ['"resources"', fromResources],
  ['ConfigService', ({ container }, name) => fromConfigService(container, name)],
  ['the environment', (_, name) => (Object.hasOwn(process.env, name) ? process.env[name] : undefined)],
];

/** The setting from the first source that has it, converted. A refusal never quotes it: it may be a secret. */
export async function lookUpEntry(
  context: ResolverContext,
  name: string,
  type: EntryType,
): Promise<{ value: unknown } | undefined> {
  for (const [origin, read] of SOURCES) {
    const result = read(context, name, type);
    // Any other thenable is the value itself.
    const found: unknown = result instanceof Promise ? await result : result;
    if (found == null) continue;
    const value = type.convert(found);
    if (value !== REFUSED) return { value };
    const fault = found === '' ? 'is empty, but must be' : 'must be';
    throw new Error(`The setting "${name}" from ${origin} ${fault} ${type.expected}. Correct it there.`);
  }
  return undefined;
}

/** Ends where the caller adds its own way to give a default. */
export function explainUnset({ resources }: ResolverContext, name: string): string {
  const others = [...Object.keys(resources), ...Object.keys(process.env)].filter((other) => other !== name);
  const hint = didYouMean(name, others);
  return `The setting "${name}" has no value.${hint} Set it in "resources", ConfigService or the environment`;
}
