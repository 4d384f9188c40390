import type { CompletionItem } from './answers.js';
import type { Catalogue } from './catalogue.js';

const MAX_FIELDS_SHOWN = 40;

export function named(kind: CompletionItem['kind'], labels: Iterable<string>, detail?: string): CompletionItem[] {
  return [...labels].map((label) => ({ label, kind, detail }));
}

export function providerItems(catalogue: Catalogue, by: 'class' | 'token'): CompletionItem[] {
  const kind = by === 'class' ? 'class' : 'constant';
  return catalogue
    .providers()
    .filter(({ isClass }) => isClass === (by === 'class'))
    .map(({ name, module }) => ({ label: name, kind, detail: `provider of ${module}` }));
}

export function entityItems(catalogue: Catalogue): CompletionItem[] {
  return catalogue.entities().map(({ name, table, fields }) => {
    const lines = fields.map((field) => `${field.name}: ${field.type}`);
    if (lines.length > MAX_FIELDS_SHOWN) lines.splice(MAX_FIELDS_SHOWN, Infinity, '…');
    const detail = table === undefined ? 'entity' : `entity of the table ${table}`;
    return { label: name, kind: 'class', detail, documentation: lines.join('\n') };
  });
}
