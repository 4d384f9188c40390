import type { ArgumentDefinition } from '../../../script/header/arguments.js';
import { ARGUMENT_KINDS } from '../../../script/header/argument-kinds.js';
import type { CompletionItem } from '../answers.js';
import { named, providerItems } from '../catalogue-items.js';
import type { Catalogue } from '../catalogue.js';
import { escapeFor } from '../text.js';
import type { Call } from './header-position.js';

type Source = (catalogue: Catalogue) => CompletionItem[];

const tokens: Source = (catalogue) => providerItems(catalogue, 'token');
const modules: Source = (catalogue) =>
  named('constant', new Set(catalogue.providers().map(({ module }) => module)), 'module');
const dataSources: Source = (catalogue) => named('constant', catalogue.dataSources(), 'data source');
const resources: Source = (catalogue) => named('constant', catalogue.resources(), 'resource');

/** The arguments that name something of the app, as `Annotation.argument` or for any annotation. */
const NAMES_OF_THE_APP = new Map<string, Source[]>([
  ['module', [modules]],
  ['unitName', [dataSources]],
  ['beanName', [tokens, (catalogue) => providerItems(catalogue, 'class')]],
  ['Inject.value', [tokens, dataSources]],
  ['Named.value', [tokens]],
  ['Resource.lookup', [resources, dataSources]],
]);

function argumentOf({ definition, argument = 'value' }: Call): ArgumentDefinition | undefined {
  return definition?.arguments.find(({ name, alias }) => name === argument || alias === argument);
}

/** What fits between the quotes of the argument that is being written. */
export function quotedValues(call: Call, catalogue: Catalogue): CompletionItem[] {
  const argument = argumentOf(call);
  if (!argument) return [];
  if (argument.kind === 'key' && argument.constants) return named('constant', argument.constants);
  const sources =
    NAMES_OF_THE_APP.get(`${call.definition!.name}.${argument.name}`) ?? NAMES_OF_THE_APP.get(argument.name);
  return (sources ?? []).flatMap((source) => source(catalogue));
}

/** What fits between an annotation's parentheses, outside quotes. */
export function argumentItems(call: Call, previous: string, catalogue: Catalogue): CompletionItem[] {
  if (!['(', ',', '=', '{', '[', '.'].includes(previous)) return [];
  const isNaming = call.argument === undefined && call.lists === 0 && previous !== '.';
  const hasValue = call.argument === undefined && call.given.length > 0;
  const takesMore = 'list' in ARGUMENT_KINDS[argumentOf(call)?.kind ?? 'text'];
  return [...(isNaming ? names(call) : []), ...(hasValue && !takesMore ? [] : values(call, catalogue))];
}

function names({ definition, given }: Call): CompletionItem[] {
  return (definition?.arguments ?? []).flatMap(({ name, alias, kind, summary }): CompletionItem[] => {
    const labels = alias === undefined ? [name] : [name, alias];
    if (labels.some((label) => given.includes(label))) return [];
    const detail = ARGUMENT_KINDS[kind].expected;
    return labels
      .filter((label) => label !== 'value')
      .map((label) => ({ label, kind: 'argument', insert: `${label} = `, detail, documentation: summary }));
  });
}

function values(call: Call, catalogue: Catalogue): CompletionItem[] {
  const argument = argumentOf(call);
  const asClass = (item: CompletionItem): CompletionItem => ({ ...item, insert: `${item.label}.class` });
  switch (argument?.kind) {
    case 'boolean':
      return named('keyword', ['true', 'false']);
    case 'constant':
      return named('constant', argument.constants ?? []);
    case 'class':
      return named('class', argument.constants ?? []).map(asClass);
    case 'classes':
      return providerItems(catalogue, 'class').map(asClass);
    default:
      return quotedValues(call, catalogue).map((item) => ({ ...item, insert: `"${escapeFor('"', item.label)}"` }));
  }
}
