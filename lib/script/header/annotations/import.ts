import type { AnnotationDefinition } from '../annotation.js';
import { namesOf } from '../header.js';
import { readImportClause } from '../syntax/import-clause.js';

export const IMPORT_ANNOTATION: AnnotationDefinition = {
  name: 'import',
  group: 'import',
  summary: 'Imports by a dotted name, as Java does, or from a module, as JavaScript does.',
  example: '@import typeorm.In',
  arguments: [],
  repeatable: true,
  apply(_use, draft, cursor) {
    const clause = readImportClause(cursor);
    if (clause === undefined) return;
    for (const { local, offset } of namesOf(clause)) draft.declare(local, offset);
    draft.header.imports.push(clause);
  },
};
