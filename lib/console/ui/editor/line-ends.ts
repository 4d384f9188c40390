import type { EditorState } from '@codemirror/state';

/** The editor knows only LF. This is its text with the line ends of `original`, to the byte when nothing else differs. */
export function withLineEndsOf(original: string, state: EditorState): string {
  const { doc } = state;
  if (!original.includes('\r')) return doc.toString();
  return state.toText(original).eq(doc) ? original : doc.sliceString(0, doc.length, /\r\n?|\n/.exec(original)![0]);
}
