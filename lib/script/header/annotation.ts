import type { AnnotationSyntax, Arguments } from './arguments.js';
import type { HeaderDraft } from './header-draft.js';
import type { Located } from './header.js';
import type { Cursor } from './syntax/cursor.js';
import type { Declared } from './syntax/declaration.js';

/** One annotation as it stands in a header, with its arguments checked against its definition. */
export interface AnnotationUse extends Located {
  definition: AnnotationDefinition;
  args: Arguments;
  qualifiers: AnnotationUse[];
  /** Always there when the definition requires a declaration. */
  declared?: Declared;
}

/** A row of the annotation table: all that the parser, completion and hover know about one annotation. */
export interface AnnotationDefinition extends AnnotationSyntax {
  /** For the kinds that the parser recognises even when they are misspelt or misplaced. */
  group?: 'injection' | 'import' | 'trigger';
  summary: string;
  /** Whether `Type name` follows. */
  declaration?: 'required' | 'optional';
  /** Whether the declaration may say `name?` and `= default`. */
  acceptsDefault?: boolean;
  repeatable?: boolean;
  /** Makes this a qualifier: it stands beside one of these annotations, whose `apply` reads it. */
  qualifies?: readonly string[];
  /** Records the use, or throws a `FindingError`. The cursor is for an annotation with a syntax of its own. */
  apply?(use: AnnotationUse, draft: HeaderDraft, cursor: Cursor): void;
}
