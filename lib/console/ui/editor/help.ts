import { autocompletion, type CompletionContext, type CompletionResult } from '@codemirror/autocomplete';
import { localCompletionSource } from '@codemirror/lang-javascript';
import { linter } from '@codemirror/lint';
import type { Extension } from '@codemirror/state';
import { hoverTooltip, type EditorView, type Tooltip } from '@codemirror/view';
import type { Completions, Diagnostic, Hover } from '../../../language/answers.js';
import { post } from '../api/client.js';
import type { CodeEditorProps } from './props.js';

const TYPING_PAUSE_MS = 400;
const INVITES_COMPLETION = /[\w$@.("'<{]$/;

/** Problems, completion and hover from the running app. While it does not answer, there are none. */
export function languageHelp(props: () => CodeEditorProps): Extension {
  function ask<T>(what: string, source: string, offset?: number): Promise<T | undefined> {
    return post<T>(`language/${what}`, { source, offset, name: props().language?.name }).catch(() => undefined);
  }

  async function check(view: EditorView): Promise<Diagnostic[]> {
    const { doc } = view.state;
    const answer = await ask<{ diagnostics: Diagnostic[]; params: [] }>('check', doc.toString());
    if (answer && view.state.doc === doc) props().onParams?.(answer.params);
    return answer?.diagnostics ?? [];
  }

  async function complete({ state, pos, explicit }: CompletionContext): Promise<CompletionResult | null> {
    if (!explicit && !INVITES_COMPLETION.test(state.sliceDoc(Math.max(0, pos - 1), pos))) return null;
    const answer = await ask<Completions>('complete', state.doc.toString(), pos);
    if (!answer?.items.length) return null;
    const options = answer.items.map(({ label, kind, insert, detail, documentation }) => ({
      label,
      type: kind,
      apply: insert,
      detail: kind === 'annotation' ? undefined : detail,
      info: documentation,
    }));
    return { from: answer.from, options, validFor: /^[\w$]*$/ };
  }

  async function hover(view: EditorView, offset: number): Promise<Tooltip | null> {
    const found = (await ask<{ hover: Hover | null }>('hover', view.state.doc.toString(), offset))?.hover;
    return found ? { pos: found.from, end: found.to, above: true, create: () => ({ dom: hoverBox(found) }) } : null;
  }

  return [
    linter(check, { delay: TYPING_PAUSE_MS }),
    autocompletion({ override: [complete, localCompletionSource], icons: false }),
    hoverTooltip(hover),
  ];
}

function hoverBox({ signature, documentation = '' }: Hover): HTMLElement {
  const box = Object.assign(document.createElement('div'), { className: 'editor-hover' });
  box.append(Object.assign(document.createElement('code'), { textContent: signature }), documentation);
  return box;
}
