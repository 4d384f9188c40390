import { typescriptLanguage } from '@codemirror/lang-javascript';
import { HighlightStyle, Language, syntaxHighlighting } from '@codemirror/language';
import type { Extension } from '@codemirror/state';
import { EditorView, lineNumbers } from '@codemirror/view';
import { Parser, type Input, type PartialParse, type TreeFragment } from '@lezer/common';
import { tags } from '@lezer/highlight';
import { headerMarks, scanHeader } from './header-marks.js';
import { implicitNames } from './implicit-names.js';
import { replaceSelection } from './replace-selection.js';

/** TypeScript's parser, with the slash of a cron step blanked so that the header goes on. */
class ScriptParser extends Parser {
  createParse(
    input: Input,
    fragments: readonly TreeFragment[],
    ranges: readonly { from: number; to: number }[],
  ): PartialParse {
    const text = input.read(0, input.length);
    const { falseEnds } = scanHeader(text);
    if (falseEnds.length === 0) return typescriptLanguage.parser.startParse(input, fragments, ranges);
    const blanked = falseEnds.reduce((result, at) => `${result.slice(0, at + 1)} ${result.slice(at + 2)}`, text);
    return typescriptLanguage.parser.startParse(blanked, fragments, ranges);
  }
}

const COLOURS = HighlightStyle.define([
  { tag: tags.keyword, class: 'editor-keyword' },
  { tag: [tags.string, tags.regexp], class: 'editor-string' },
  { tag: [tags.number, tags.bool, tags.null], class: 'editor-number' },
  { tag: [tags.typeName, tags.className], class: 'editor-type' },
  { tag: [tags.function(tags.variableName), tags.function(tags.propertyName)], class: 'editor-property' },
  { tag: tags.comment, class: 'editor-comment' },
]);

const THEME = EditorView.theme({
  '&': { backgroundColor: 'var(--surface)', color: 'var(--text)' },
  '&.cm-focused': { outline: '2px solid var(--accent)', outlineOffset: '-2px' },
  '.cm-scroller': { fontFamily: 'var(--mono)', fontSize: '13px', lineHeight: '1.6' },
  '.cm-content': { padding: '8px 0', caretColor: 'var(--text)' },
  '.cm-gutters': { backgroundColor: 'transparent', color: 'var(--muted)', border: 'none' },
  '.cm-lineNumbers .cm-gutterElement': { padding: '0 8px 0 12px' },
  '.cm-tooltip, .cm-panels': { backgroundColor: 'var(--surface)', color: 'var(--text)', borderColor: 'var(--border)' },
  '.cm-panels': { zIndex: '200' },
  '.cm-tooltip': { maxWidth: 'min(560px, 90vw)', borderRadius: '6px', boxShadow: 'var(--raised)' },
  '.cm-tooltip.cm-tooltip-autocomplete > ul': { fontFamily: 'var(--mono)', fontSize: '12.5px' },
  '.cm-tooltip.cm-tooltip-autocomplete > ul > li': { padding: '3px 8px' },
  '.cm-tooltip-autocomplete ul li[aria-selected], .cm-panel.cm-panel-lint ul [aria-selected], .cm-panel.cm-panel-lint ul:focus [aria-selected]':
    { background: 'var(--info-soft)', color: 'var(--text)' },
  '.cm-completionDetail': { color: 'var(--muted)', fontStyle: 'normal' },
  '.cm-button': { backgroundImage: 'none', backgroundColor: 'var(--sunken)', fontSize: '12px', borderRadius: '6px' },
  '.cm-panel input[type=checkbox]': { verticalAlign: 'middle' },
  '.cm-panel input.cm-textfield': {
    width: 'auto',
    minHeight: '0',
    backgroundColor: 'var(--surface)',
    fontSize: '12px',
  },
  '&.cm-focused .cm-matchingBracket': { backgroundColor: 'var(--sunken)', outline: '1px solid var(--muted)' },
  '.cm-panel button[name=close]': { color: 'var(--text)' },
  '.cm-searchMatch-selected': { outline: '1px solid var(--warning)' },
  '.cm-searchMatch, .cm-lintRange-active': { backgroundColor: 'var(--warning-soft)' },
});

/** What the editor and the diff have in common. */
export function scriptText(label: string): Extension {
  return [
    EditorView.cspNonce.of(document.querySelector<HTMLStyleElement>('style[nonce]')?.nonce ?? ''),
    EditorView.contentAttributes.of({ 'aria-label': label, tabindex: '0' }),
    EditorView.lineWrapping,
    lineNumbers(),
    new Language(typescriptLanguage.data, new ScriptParser(), [], 'typescript'),
    syntaxHighlighting(COLOURS),
    headerMarks,
    implicitNames,
    replaceSelection,
    THEME,
  ];
}
