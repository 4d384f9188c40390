import { syntaxTree } from '@codemirror/language';
import type { Range } from '@codemirror/state';
import { Decoration, EditorView } from '@codemirror/view';

const IMPLICIT = new Set(['$LOG', '$RUN', '$SCRIPTS', '$STATE']);
const MARK = Decoration.mark({ class: 'editor-mark editor-keyword' });

/** Colours the names that every script is given, in code only. */
export const implicitNames = EditorView.decorations.of(({ state, viewport }) => {
  const marks: Range<Decoration>[] = [];
  syntaxTree(state).iterate({
    ...viewport,
    enter({ name, from, to }) {
      if (name === 'VariableName' && IMPLICIT.has(state.sliceDoc(from, to))) marks.push(MARK.range(from, to));
    },
  });
  return Decoration.set(marks);
});
