import type { Transaction } from '@codemirror/state';
import { EditorView } from '@codemirror/view';

/** When Chromium itself types over coloured text, it writes inline styles, which the page's policy forbids. */
export const replaceSelection = EditorView.domEventHandlers({
  beforeinput({ inputType, data: text }, view): boolean {
    if (view.state.readOnly) return true;
    const selection = getSelection();
    const range = selection?.rangeCount ? selection.getRangeAt(0) : undefined;
    if (inputType !== 'insertText' || text === null || !range || range.collapsed) return false;
    // The editor may not have heard of a selection that was made a moment ago.
    if (view.state.selection.main.empty) {
      const anchor = view.posAtDOM(range.startContainer, range.startOffset);
      view.dispatch({ selection: { anchor, head: view.posAtDOM(range.endContainer, range.endOffset) } });
    }
    const { state } = view;
    const { from, to } = state.selection.main;
    const insert = (): Transaction =>
      state.update(state.replaceSelection(text), { userEvent: 'input.type', scrollIntoView: true });
    const isHandled = state.facet(EditorView.inputHandler).some((handler) => handler(view, from, to, text, insert));
    if (!isHandled) view.dispatch(insert());
    return true;
  },
});
