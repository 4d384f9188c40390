import type { ParsedHeader } from '../../../script/header/header.js';
import type { CompletionItem, Completions } from '../answers.js';
import { entityItems } from '../catalogue-items.js';
import type { Catalogue } from '../catalogue.js';
import { escapeFor, quotedAt, wordAt } from '../text.js';
import { headerVariables } from './header-variables.js';
import { IMPLICIT_VARIABLES } from './implicit.js';
import { Inference } from './inference.js';
import { membersOf } from './members.js';
import { objectKeys } from './object-keys.js';
import type { Described } from './shape.js';
import { is, scan } from './tokens.js';

/** How much of the code before the offset is read. */
const MAX_LOOKBEHIND = 100_000;

const itemsOf = (described: Described[]): CompletionItem[] => described.map(({ item }) => item);

/** Help in the code below the header. */
export function bodyHelp({ header, body }: ParsedHeader, offset: number, catalogue: Catalogue): Completions {
  const word = wordAt(body, offset);
  const start = Math.max(0, word.from - MAX_LOOKBEHIND);
  const { tokens, parent, quote, endsInComment } = scan(body.slice(start, word.from));
  if (endsInComment) return { ...word, items: [] };
  const given = [...headerVariables(header), ...IMPLICIT_VARIABLES];
  const inference = new Inference(tokens, given, catalogue);
  const last = tokens.length - 1;
  const firstArgument = inference.call(last).method?.takes?.[0];

  if (quote !== undefined) {
    const names = firstArgument === 'entity' ? entityItems(catalogue) : [];
    if (firstArgument === 'script') names.push(...scriptItems(catalogue));
    const items = names.map((item) => ({ ...item, insert: escapeFor(body.charAt(start + quote), item.label) }));
    return { ...quotedAt(body, start + quote, offset), items };
  }
  if (is(tokens[last], '.')) return { ...word, items: itemsOf(membersOf(inference.shapeAt(last - 1), catalogue)) };
  const keys = is(tokens[parent], '{') && is(tokens[last], '{', ',') && objectKeys(inference, parent);
  if (keys) return { ...word, items: itemsOf(keys) };
  if (is(tokens[last], 'const', 'let', 'var', 'function')) return { ...word, items: [] };

  // An entity's class is no variable unless it is imported, but TypeORM takes its name too.
  const entities = (firstArgument === 'entity' ? entityItems(catalogue) : []).map((item) =>
    given.some((other) => other.item.label === item.label)
      ? item
      : { ...item, insert: `'${escapeFor("'", item.label)}'` },
  );
  const locals = localItems(inference, body.slice(word.from, word.to));
  return { ...word, items: [...entities, ...locals, ...itemsOf(given)] };
}

function scriptItems(catalogue: Catalogue): CompletionItem[] {
  return catalogue
    .scripts()
    .map(({ name, description }) => ({ label: name, kind: 'constant', detail: 'script', documentation: description }));
}

/** Only the variable that is written out gets its type, since a long script has thousands. */
function localItems(inference: Inference, written: string): CompletionItem[] {
  return [...inference.locals.keys()].map((label) => {
    const shape = label === written ? inference.variable(label, Infinity) : undefined;
    const type = shape && `${shape.type}${shape.entity ? `<${shape.entity}>` : ''}${shape.isList ? '[]' : ''}`;
    return { label, kind: 'variable', detail: shape?.isPromised ? `Promise<${type}>` : type };
  });
}
