import type { Completion, CompletionContext, CompletionResult } from '@codemirror/autocomplete';
import { localCompletionSource } from '@codemirror/lang-javascript';
import { syntaxTree } from '@codemirror/language';
import type { CompletionItem, Completions } from '../../../../library/language/answers.js';

/** A list that opens unasked takes the next Enter, so none opens where a line of code may end. */
export function opensCompletion({ state, pos, explicit }: CompletionContext): boolean {
  const before = state.sliceDoc(state.doc.lineAt(pos).from, pos);
  const typed = before.slice(-1);
  if (explicit || /[\p{L}\d_$.]/u.test(typed)) return true;
  const opensString = /["']/.test(typed) && before.split(typed).length % 2 === 0;
  return opensString || (/[@(<{]/.test(typed) && syntaxTree(state).resolveInner(pos, -1).name === 'BlockComment');
}

/** The app's items, and those of the script's own variables that it does not know. */
export function withLocals(context: CompletionContext, answer: Completions | undefined): CompletionResult | null {
  const locals = localCompletionSource(context);
  if (!answer?.items.length) return locals;
  const known = new Set(answer.items.map(({ label }) => label));
  const others = locals?.from === answer.from ? locals.options.filter(({ label }) => !known.has(label)) : [];
  return { from: answer.from, options: [...answer.items.map(optionOf), ...others], validFor: /^[\w$]*$/ };
}

function optionOf({ label, kind, insert, detail, documentation }: CompletionItem): Completion {
  return { label, type: kind, apply: insert, detail: kind === 'annotation' ? undefined : detail, info: documentation };
}
