import type { VNode } from 'preact';
import { useLoad } from '../api/use-load.js';
import { ErrorNotice, Loading } from '../kit/index.js';
import type { CodeEditorProps, DiffViewProps } from './props.js';
import './editor.css';

export function CodeEditor(props: CodeEditorProps): VNode {
  const { data, error } = useLoad(() => import('./code-editor.js'), []);
  return data ? <data.LoadedEditor {...props} /> : <Pending error={error} minHeight={props.minHeight} />;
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
