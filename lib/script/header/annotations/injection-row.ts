import type { AnnotationDefinition, AnnotationUse } from '../annotation.js';
import type { Declaration, Injection } from '../header.js';

export type Description = Pick<AnnotationDefinition, 'name' | 'summary' | 'example' | 'arguments' | 'acceptsDefault'>;

/** The table row of an annotation that fills the one variable declared behind it. */
export function injection(
  description: Description,
  create: (use: AnnotationUse, variable: Declaration) => Injection,
): AnnotationDefinition {
  return {
    ...description,
    group: 'injection',
    declaration: 'required',
    repeatable: true,
    apply(use, draft) {
      const { variable } = use.declared!;
      draft.declare(variable.name, variable.offset);
      draft.header.injections.push(create(use, variable));
    },
  };
}
