import { StateField, type EditorState } from '@codemirror/state';
import { Decoration, EditorView, type DecorationSet } from '@codemirror/view';

/** A header stands near the top, and the rest of a large script need not be read on each key. */
const MAX_SCANNED_LENGTH = 20_000;
/** In lower case, the parenthesis or the name tells an annotation from a JSDoc tag. */
const ANNOTATION_LINE =
  /^([ \t]*(?:\/\*\*|\*)?[ \t]*)@(?:[A-Z]|[a-z][\w.]*\(|(?:import|inject|resource|ejb|javax|jakarta)\b)/;
const TOKEN =
  /(?<string>"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')|(?<end>\*\/)|(?<remark>\/\/(?:(?!\*\/).)*)|(?<keyword>@\w+)|(?<number>-?\b\d[\d.]*|\b(?:true|false|null)\b)|(?<word>[\p{L}_$][\p{L}\d_$]*)|(?<bracket>[()])/gu;
const TYPE = /^(?:\p{Lu}|(?:string|number|integer|int|long|double|boolean|any)$)/u;

interface HeaderScan {
  marks: { from: number; to: number; kind: string }[];
  /** Where a string holds the two characters that would end the comment for JavaScript. */
  falseEnds: number[];
}

export function scanHeader(text: string): HeaderScan {
  const scan: HeaderScan = { marks: [], falseEnds: [] };
  let [offset, depth, isInComment] = [0, 0, false];
  for (const line of text.slice(0, MAX_SCANNED_LENGTH).split('\n')) {
    isInComment ||= line.trimStart().startsWith('/**');
    const start = isInComment ? (ANNOTATION_LINE.exec(line)?.[1]!.length ?? (depth > 0 ? 0 : undefined)) : undefined;
    if (start === undefined && line.includes('*/')) isInComment = false;
    for (const { 0: token, index, groups } of start === undefined ? [] : line.slice(start).matchAll(TOKEN)) {
      const from = offset + start! + index;
      const kind = Object.keys(groups!).find((name) => groups![name] !== undefined)!;
      if (kind === 'end') {
        [isInComment, depth] = [false, 0];
        break;
      }
      if (kind === 'remark') continue;
      if (kind === 'bracket') depth += token === '(' ? 1 : -1;
      else scan.marks.push({ from, to: from + token.length, kind: kind === 'word' ? wordKind(token, depth) : kind });
      for (const end of kind === 'string' ? token.matchAll(/\*\//g) : []) scan.falseEnds.push(from + end.index);
    }
    offset += line.length + 1;
  }
  return scan;
}

function wordKind(word: string, depth: number): string {
  if (TYPE.test(word)) return 'type';
  return depth > 0 ? 'property' : 'variable';
}

function marksOf({ doc }: EditorState): DecorationSet {
  const { marks } = scanHeader(doc.sliceString(0, MAX_SCANNED_LENGTH));
  return Decoration.set(
    marks.map(({ kind, from, to }) => Decoration.mark({ class: `editor-mark editor-${kind}` }).range(from, to)),
  );
}

/** Colours the annotations, which are a comment to JavaScript's own highlighting. */
export const headerMarks = StateField.define<DecorationSet>({
  create: marksOf,
  update: (marks, { docChanged, state }) => (docChanged ? marksOf(state) : marks),
  provide: (field) => EditorView.decorations.from(field),
});
