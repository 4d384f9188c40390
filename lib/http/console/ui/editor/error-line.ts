import { StateEffect, StateField, type Line, type Text } from '@codemirror/state';
import { Decoration, EditorView, type DecorationSet } from '@codemirror/view';
import type { ErrorPlace } from './props.js';

export const markError = StateEffect.define<ErrorPlace | undefined>();

export function nearestLine(doc: Text, line: number): Line {
  return doc.line(Math.max(1, Math.min(line, doc.lines)));
}

/** Marks where a run failed, until the next edit. */
export const errorLine = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(marks, { effects, docChanged, newDoc }) {
    const effect = effects.find((candidate) => candidate.is(markError));
    if (!effect) return docChanged ? Decoration.none : marks;
    const place = effect.value as ErrorPlace | undefined;
    if (!place) return Decoration.none;
    const mark = Decoration.line({ class: 'editor-error-line', attributes: { title: place.message } });
    return Decoration.set(mark.range(nearestLine(newDoc, place.line).from));
  },
  provide: (field) => EditorView.decorations.from(field),
});
