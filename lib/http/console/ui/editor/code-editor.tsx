import { closeBrackets, closeBracketsKeymap } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap, indentWithTab, isolateHistory } from '@codemirror/commands';
import { bracketMatching, indentOnInput } from '@codemirror/language';
import { forEachDiagnostic, lintKeymap, openLintPanel } from '@codemirror/lint';
import { searchKeymap } from '@codemirror/search';
import { Annotation, Compartment, EditorState, type Extension } from '@codemirror/state';
import { EditorView, keymap, type ViewUpdate } from '@codemirror/view';
import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { counted } from '../kit/index.js';
import { errorLine, markError, nearestLine } from './error-line.js';
import { languageHelp } from './help.js';
import type { CodeEditorProps, Position } from './props.js';
import { scriptText } from './script-language.js';

const fromOutside = Annotation.define<true>();
/** Mod-Enter is the screen's, to run the text. */
const KEYS = [...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap].filter(
  ({ key }) => key !== 'Mod-Enter',
);

export function LoadedEditor(props: CodeEditorProps): VNode {
  const { label, value, readOnly = false, language, errorAt, jumpTo, minHeight = 0 } = props;
  const latest = useRef(props);
  latest.current = props;
  const parent = useRef<HTMLDivElement>(null);
  const [problems, setProblems] = useState(0);
  const [warnings, setWarnings] = useState(0);
  const mode = useMemo(() => new Compartment(), []);
  const editor = useRef<EditorView | null>(null);

  useLayoutEffect(() => {
    const onUpdate = ({ state, docChanged, transactions }: ViewUpdate): void => {
      const found = { problems: 0, warnings: 0 };
      forEachDiagnostic(state, ({ severity }) => void found[severity === 'warning' ? 'warnings' : 'problems']++);
      setProblems(found.problems);
      setWarnings(found.warnings);
      if (!docChanged || transactions.some((item) => item.annotation(fromOutside))) return;
      latest.current.onChange?.(state.doc.toString());
    };
    const size = EditorView.theme({ '&': { maxHeight: '75vh' }, '.cm-content': { minHeight: `${minHeight}px` } });
    const extensions = [
      mode.of(scriptText(label)),
      size,
      history(),
      bracketMatching(),
      errorLine,
      keymap.of(KEYS),
      EditorView.updateListener.of(onUpdate),
    ];
    const view = (editor.current = new EditorView({ doc: value, extensions, parent: parent.current! }));
    return () => view.destroy();
  }, []);

  useLayoutEffect(() => {
    const writing: Extension = readOnly
      ? EditorState.readOnly.of(true)
      : [closeBrackets(), indentOnInput(), keymap.of([indentWithTab])];
    const help = language ? languageHelp(() => latest.current) : [];
    editor.current!.dispatch({ effects: mode.reconfigure([scriptText(label), writing, help]) });
  }, [label, readOnly, language !== undefined, language?.name]);

  useLayoutEffect(() => {
    const view = editor.current!;
    const { doc } = view.state;
    if (view.state.toText(value).eq(doc)) return;
    view.dispatch({
      changes: { from: 0, to: doc.length, insert: value },
      annotations: [fromOutside.of(true), isolateHistory.of('full')],
    });
  }, [value]);

  useLayoutEffect(
    () => editor.current!.dispatch({ effects: markError.of(errorAt) }),
    [errorAt?.line, errorAt?.message],
  );
  useLayoutEffect(() => jumpTo && moveCursor(editor.current!, jumpTo), [jumpTo]);

  return (
    <div class="editor">
      <div ref={parent} />
      {!readOnly && (
        <div class="editor-status">
          <div aria-live="polite">
            {problems + warnings > 0 && (
              <button
                type="button"
                class={problems > 0 ? undefined : 'only-warnings'}
                onClick={() => openLintPanel(editor.current!)}
              >
                {problems > 0 ? counted(problems, 'problem') : counted(warnings, 'warning')}
              </button>
            )}
          </div>
          <span>Ctrl-Space completes. Escape, then Tab, leaves the editor.</span>
        </div>
      )}
    </div>
  );
}

function moveCursor(view: EditorView, { line, column }: Position): void {
  const { from, to } = nearestLine(view.state.doc, line);
  const anchor = Math.min(from + Math.max(0, column - 1), to);
  view.dispatch({ selection: { anchor }, effects: EditorView.scrollIntoView(anchor, { y: 'nearest', yMargin: 80 }) });
  view.focus();
}
