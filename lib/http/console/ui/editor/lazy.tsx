import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { useLoad } from '../api/use-load.js';
import { ErrorNotice, Loading } from '../kit/states.js';
import type { CodeEditorProps, DiffViewProps, EditorHandle } from './props.js';
import './editor.css';

export type { EditorHandle };

export function CodeEditor(props: CodeEditorProps): VNode {
  const { data, error } = useLoad(() => import('./code-editor.js'), []);
  const live = useRef<EditorHandle | null>(null);
  const waiting = useRef<((editor: EditorHandle) => void)[]>([]);
  useLayoutEffect(() => {
    const whenReady = (action: (editor: EditorHandle) => void): void => {
      if (live.current) action(live.current);
      else waiting.current.push(action);
    };
    if (!props.handle) return;
    props.handle.current = {
      jumpTo: (line, column) => whenReady((editor) => editor.jumpTo(line, column)),
      focus: () => whenReady((editor) => editor.focus()),
    };
  }, [props.handle]);
  const onReady = (editor: EditorHandle): void => {
    live.current = editor;
    for (const action of waiting.current.splice(0)) action(editor);
  };
  return data ? (
    <data.LoadedEditor {...props} onReady={onReady} />
  ) : (
    <Pending error={error} minHeight={props.minHeight} />
  );
}

export function DiffView(props: DiffViewProps): VNode {
  const { data, error } = useLoad(() => import('./diff-view.js'), []);
  return data ? <data.LoadedDiff {...props} /> : <Pending error={error} />;
}

function Pending({ error, minHeight }: { error: Error | undefined; minHeight?: number }): VNode {
  return (
    <div style={{ minHeight }}>
      {error ? (
        <ErrorNotice error={new Error('The editor did not load.')} retry={() => location.reload()} />
      ) : (
        <Loading />
      )}
    </div>
  );
}
