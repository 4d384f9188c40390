import type { Integer } from '../../common/json-types.js';

/** A stretch of a script's text, in UTF-16 offsets. */
export interface Span {
  from: Integer;
  to: Integer;
}

export interface Diagnostic extends Span {
  severity: 'error' | 'warning' | 'info';
  message: string;
}

export type CompletionKind =
  'annotation' | 'argument' | 'class' | 'constant' | 'keyword' | 'method' | 'property' | 'variable';

export interface CompletionItem {
  label: string;
  kind: CompletionKind;
  /** What to write, when that is not the label. */
  insert?: string;
  detail?: string;
  documentation?: string;
}

/** The span is the word that an item replaces. The editor filters the items by what is typed. */
export interface Completions extends Span {
  items: CompletionItem[];
}

/** Both texts are plain. */
export interface Hover extends Span {
  signature: string;
  documentation?: string;
}
