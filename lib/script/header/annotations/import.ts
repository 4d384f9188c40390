import type { AnnotationDefinition } from '../annotation.js';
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
    if (clause.kind === 'module') {
      for (const { local, offset } of clause.names) draft.declare(local, offset);
    } else if (!clause.wildcard) {
      draft.declare(clause.path.at(-1)!, clause.offset);
    }
    draft.header.imports.push(clause);
  },
};
