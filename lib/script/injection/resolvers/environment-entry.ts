import { REFUSED } from '../../params/convert.js';
import { FindingError } from '../../../common/problem.js';
import type { Binding } from '../binding.js';
import { explainUnset, lookUpEntry } from '../environment/entry-lookup.js';
import { ANYTHING, type EntryType } from '../environment/entry-types.js';
import { constant, type InjectionOf, type ResolverContext } from './resolver.js';

function defaultOf(
  { name, default: written }: InjectionOf<'resource'>,
  type: EntryType,
): { value: unknown } | undefined {
  if (!written) return undefined;
  const value = written.value === null ? null : type.convert(type.isText ? written.asText : written.value);
  if (value === REFUSED) throw new FindingError(written.offset, `The default of "${name}" must be ${type.expected}.`);
  return { value };
}

export async function resolveEnvironmentEntry(
  injection: InjectionOf<'resource'>,
  type: EntryType,
  context: ResolverContext,
): Promise<Binding> {
  const { name, lookup = name, optional } = injection;
  // Checked first, so that a bad default does not wait for the one environment that needs it.
  const fallback = defaultOf(injection, type);
  const entry = (await lookUpEntry(context, lookup, type)) ?? fallback;
  if (!entry && !optional) throw new Error(`${explainUnset(context, lookup)}, or write "${name} = default".`);
  const value = entry?.value;
  if (type === ANYTHING || typeof value !== 'object' || value === null) return constant(name, value);
  // Converting copies a list or a date, so no run sees what another did to it.
  return { kind: 'per-run', name, create: () => ({ value: type.convert(value) }) };
}
