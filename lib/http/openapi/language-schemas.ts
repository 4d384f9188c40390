import { INTEGER, listOf, objectOf, oneOfTexts, orNull, ref, TEXT } from './schema-parts.js';

const SPAN = { from: INTEGER, to: INTEGER };
const KINDS = ['annotation', 'argument', 'class', 'constant', 'keyword', 'method', 'property', 'variable'];
const DIAGNOSTIC = objectOf({ ...SPAN, severity: oneOfTexts(['error', 'warning', 'info']), message: TEXT });
const ITEM = objectOf({ label: TEXT, kind: oneOfTexts(KINDS) }, { insert: TEXT, detail: TEXT, documentation: TEXT });

export const CHECKED = objectOf({ diagnostics: listOf(DIAGNOSTIC), params: listOf(ref('Param')) });
export const COMPLETIONS = objectOf({ ...SPAN, items: listOf(ITEM) });
export const HOVER = objectOf({ hover: orNull(objectOf({ ...SPAN, signature: TEXT }, { documentation: TEXT })) });
