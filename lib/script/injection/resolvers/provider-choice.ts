import { didYouMean } from '../../../common/suggest.js';
import type { Binding } from '../binding.js';
import { unique } from '../../../common/collections.js';
import type { AppProvider } from '../host/app-provider.js';
import { distinctProviders, type ProviderIndex } from '../host/provider-index.js';
import type { ScriptType } from '../imports/import-scope.js';
import { bindProvider } from './provider-binding.js';
import { constant, type InjectionOf } from './resolver.js';

export function providersOfType(providers: ProviderIndex, { name, values, exact }: ScriptType): AppProvider[] {
  const imported = values.flatMap((value) => providers.withToken(value));
  return exact || imported.length > 0 ? imported : providers.withClassName(name);
}

/** By string token or symbol description, or else by the name of a class token. */
export function providersNamed(providers: ProviderIndex, name: string): AppProvider[] {
  const labelled = providers.withLabel(name);
  return labelled.length > 0 ? labelled : providers.withClassName(name);
}

export const OR_OPTIONAL = ', or mark this @Optional';

function explainMissingName(providers: ProviderIndex, name: string): string {
  const hint = didYouMean(name, providers.names());
  return `No provider has the token "${name}".${hint} Add it to a module's providers${OR_OPTIONAL}.`;
}

function explainMissingType(providers: ProviderIndex, { name, exact }: ScriptType): string {
  const [namesake] = providers.withClassName(name);
  if (exact && namesake) {
    return (
      `The imported "${name}" is not the class of that name that ${namesake.module.name} provides. ` +
      'Remove the import, or import the same copy as the app does.'
    );
  }
  const cause = `No provider has the class "${name}" as its token.`;
  const [other] = [...providers.withLabel(name), ...providers.extending(name)];
  if (other) return `${cause} To get the one that ${other.module.name} provides, write @Inject("${other.name}").`;
  return `${cause}${didYouMean(name, providers.classNames())} Add it to a module's providers${OR_OPTIONAL}.`;
}

function explainAmbiguity(annotation: string, wanted: string, choices: AppProvider[]): string {
  const listing = choices.map(({ name, module }) => `${name} in ${module.name}`).join(' and ');
  const modules = unique(choices.map(({ module }) => module.name));
  const fixes: string[] = [];
  if (unique(choices.map(({ name }) => name)).length > 1) fixes.push(`with @EJB(beanName = "${choices[0]?.name}")`);
  else if (modules.length > 1) fixes.push(`with ${annotation}(module = "${modules[0]}")`);
  else fixes.push(`with ${annotation}(module = "…"), naming a module that imports it`);
  const classes = unique(choices.map(({ token }) => token)).filter((token) => typeof token === 'function');
  if (classes.length > 1) fixes.push('by importing its class through the "packages" option');
  return `"${wanted}" is ambiguous: it could be ${listing}. Choose one ${fixes.join(', or ')}.`;
}

function explainWrongModule(modules: string[], module: string, wanted: string, candidates: AppProvider[]): string {
  const cause = modules.includes(module)
    ? `${module} neither provides nor imports "${wanted}".`
    : `The app has no module "${module}".${didYouMean(module, modules)}`;
  return `${cause} Name a module that has it: ${unique(candidates.map((found) => found.module.name)).join(', ')}.`;
}

/** Binds the one candidate that the declaration's `module` leaves. `sought` is the token or type that found them. */
export async function bindChoice(
  { kind, name, module, optional }: InjectionOf<'inject' | 'ejb'>,
  sought: string | ScriptType,
  candidates: AppProvider[],
  providers: ProviderIndex,
): Promise<Binding> {
  const isToken = typeof sought === 'string';
  const wanted = isToken ? sought : sought.name;
  const choices = distinctProviders(module === undefined ? candidates : providers.seenFrom(module, candidates));
  const [provider] = choices;
  if (choices.length > 1) throw new Error(explainAmbiguity(kind === 'ejb' ? '@EJB' : '@Inject', wanted, choices));
  if (provider) return bindProvider(name, provider, providers);
  if (optional) return constant(name, undefined);
  if (module !== undefined && candidates.length > 0)
    throw new Error(explainWrongModule(providers.moduleNames(), module, wanted, candidates));
  throw new Error(isToken ? explainMissingName(providers, sought) : explainMissingType(providers, sought));
}
