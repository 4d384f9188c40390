import { answer, operation, type PathItem } from './operation.js';
import { described, INTEGER, listOf, objectOf, oneOfTexts, orNull, ref, TEXT, type Schema } from './schema-parts.js';

const SPAN = { from: INTEGER, to: INTEGER };
const KINDS = ['annotation', 'argument', 'class', 'constant', 'keyword', 'method', 'property', 'variable'];
const DIAGNOSTIC = objectOf({ ...SPAN, severity: oneOfTexts(['error', 'warning', 'info']), message: TEXT });
const ITEM = objectOf({ label: TEXT, kind: oneOfTexts(KINDS) }, { insert: TEXT, detail: TEXT, documentation: TEXT });
const HOVER = objectOf({ ...SPAN, signature: TEXT }, { documentation: TEXT });

const BODY = objectOf(
  { source: TEXT },
  {
    name: described(TEXT, 'The script that the text would be saved as.'),
    offset: described({ ...INTEGER, minimum: 0 }, 'In UTF-16 units. The end of the text by default.'),
  },
);

function help(id: string, summary: string, found: Record<string, Schema>): PathItem {
  const answers = { 200: answer('Spans are in UTF-16 units.', objectOf(found)) };
  return { post: operation({ id, tag: 'Language', summary, needs: '`edit` or `eval`', body: BODY, answers }) };
}

export const LANGUAGE_PATHS: Record<string, PathItem> = {
  '/api/language/check': help('checkSource', 'Find the problems of source text', {
    diagnostics: listOf(DIAGNOSTIC),
    params: listOf(ref('Param')),
  }),
  '/api/language/complete': help('completeSource', 'List what fits at an offset', { ...SPAN, items: listOf(ITEM) }),
  '/api/language/hover': help('explainSource', 'Explain the word at an offset', { hover: orNull(HOVER) }),
};
