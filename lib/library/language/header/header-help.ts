import { ANNOTATIONS } from '../../../script/header/annotation-table.js';
import type { AnnotationDefinition } from '../../../script/header/annotation.js';
import type { CompletionItem, Completions } from '../answers.js';
import type { Catalogue } from '../catalogue.js';
import { escapeFor, quotedAt, wordAt } from '../text.js';
import { argumentItems, quotedValues } from './argument-items.js';
import { positionIn } from './header-position.js';
import { typeItems } from './type-items.js';

/** Help inside the header that begins at `start`. */
export function headerHelp(text: string, start: number, offset: number, catalogue: Catalogue): Completions {
  const word = wordAt(text, offset);
  const position = positionIn(text.slice(start, word.from));
  const call = position.calls.at(-1);
  if (position.isProse) return { ...word, items: [] };
  if (position.quote !== undefined) {
    const quote = start + position.quote;
    const items = (call ? quotedValues(call, catalogue) : []).map((item) => ({
      ...item,
      insert: escapeFor(text.charAt(quote), item.label),
    }));
    return { ...quotedAt(text, quote, offset), items };
  }
  if (text[word.from - 1] === '@') {
    const fitting = call ? ANNOTATIONS.filter(({ name }) => name === 'Resource') : ANNOTATIONS;
    return { ...word, items: fitting.map(annotationItem) };
  }
  if (call) return { ...word, items: argumentItems(call, position.previous, catalogue) };
  return { ...word, items: typeItems(position, text.slice(word.to), catalogue) };
}

function annotationItem({ name, example, summary, arguments: list }: AnnotationDefinition): CompletionItem {
  const lines = list.map((argument) => `${argument.name}: ${argument.summary}`);
  return { label: name, kind: 'annotation', detail: example, documentation: [summary, ...lines].join('\n') };
}
