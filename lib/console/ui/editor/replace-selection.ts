import type { Transaction } from '@codemirror/state';
import { EditorView } from '@codemirror/view';

/** When Chromium itself types over coloured text, it writes inline styles, which the page's policy forbids. */
export const replaceSelection = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view): boolean {
    const { state } = view;
    const { from, to } = state.selection.main;
    if (inputType !== 'insertText' || data === null || from === to || state.readOnly) return false;
    const insert = (): Transaction =>
      state.update(state.replaceSelection(data), { userEvent: 'input.type', scrollIntoView: true });
    const isHandled = state.facet(EditorView.inputHandler).some((handler) => handler(view, from, to, data, insert));
    if (!isHandled) view.dispatch(insert());
    return true;
  },
});
