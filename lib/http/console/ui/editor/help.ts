import { autocompletion, type CompletionContext, type CompletionResult } from '@codemirror/autocomplete';
import { linter } from '@codemirror/lint';
import { StateEffect, type Extension } from '@codemirror/state';
import { hoverTooltip, ViewPlugin, type EditorView, type Tooltip } from '@codemirror/view';
import type { Completions, Diagnostic, Hover } from '../../../../library/language/answers.js';
import type { Checked } from '../../../../library/language/live/live-language.js';
import { isConnected, post } from '../api/client.js';
import { opensCompletion, withLocals } from './completion.js';
import type { CodeEditorProps } from './props.js';

const TYPING_PAUSE_MS = 400;
const reconnected = StateEffect.define();

/** What was typed while the app could not be reached has not been checked. */
const watchReconnection = ViewPlugin.define((view) => {
  let wasConnected = true;
  const destroy = isConnected.subscribe((connected) => {
    if (connected && !wasConnected) view.dispatch({ effects: reconnected.of(null) });
    wasConnected = connected;
  });
  return { destroy };
});

/** Problems, completion and hover from the running app. While it does not answer, there are none. */
export function languageHelp(props: () => CodeEditorProps): Extension {
  function ask<T>(what: string, source: string, offset?: number): Promise<T | undefined> {
    return post<T>(`language/${what}`, { source, offset, name: props().language?.name }).catch(() => undefined);
  }

  async function check(view: EditorView): Promise<Diagnostic[]> {
    const { doc } = view.state;
    const answer = await ask<Checked>('check', doc.toString());
    if (answer && view.state.doc === doc) props().onParams?.(answer.params);
    return answer?.diagnostics ?? [];
  }

  async function complete(context: CompletionContext): Promise<CompletionResult | null> {
    if (!opensCompletion(context)) return null;
    return withLocals(context, await ask<Completions>('complete', context.state.doc.toString(), context.pos));
  }

  async function hover(view: EditorView, offset: number): Promise<Tooltip | null> {
    const found = (await ask<{ hover: Hover | null }>('hover', view.state.doc.toString(), offset))?.hover;
    return found ? { pos: found.from, end: found.to, above: true, create: () => ({ dom: hoverBox(found) }) } : null;
  }

  return [
    linter(check, {
      delay: TYPING_PAUSE_MS,
      needsRefresh: ({ transactions }) =>
        transactions.some(({ effects }) => effects.some((effect) => effect.is(reconnected))),
    }),
    watchReconnection,
    autocompletion({ override: [complete], icons: false }),
    hoverTooltip(hover, { hideOnChange: true }),
  ];
}

function hoverBox({ signature, documentation = '' }: Hover): HTMLElement {
  const box = Object.assign(document.createElement('div'), { className: 'editor-hover' });
  box.append(Object.assign(document.createElement('code'), { textContent: signature }), documentation);
  return box;
}
