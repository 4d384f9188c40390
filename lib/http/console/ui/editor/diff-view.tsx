import { MergeView } from '@codemirror/merge';
import { EditorState, type EditorStateConfig } from '@codemirror/state';
import { EditorView } from '@codemirror/view';
import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { DiffViewProps } from './props.js';
import { scriptText } from './script-language.js';

function side(doc: string, label: string, tone: 'danger' | 'success'): EditorStateConfig {
  const changes = EditorView.theme({
    '&.cm-editor .cm-line.cm-changedLine': { backgroundColor: `var(--${tone}-soft)` },
    '&.cm-editor .cm-collapsedLines': { background: 'var(--sunken)', color: 'var(--muted)', fontSize: '11px' },
    // Many fonts lack the sign that stands there.
    '&.cm-editor .cm-collapsedLines:before, &.cm-editor .cm-collapsedLines:after': { content: 'none' },
  });
  return { doc, extensions: [scriptText(label), EditorState.readOnly.of(true), changes] };
}

export function LoadedDiff({ before, after, beforeLabel, afterLabel }: DiffViewProps): VNode {
  const parent = useRef<HTMLDivElement>(null);
  const [isFolded, setFolded] = useState(true);
  const [changes, setChanges] = useState<number>();
  useLayoutEffect(() => {
    const view = new MergeView({
      a: side(before, beforeLabel, 'danger'),
      b: side(after, afterLabel, 'success'),
      parent: parent.current!,
      collapseUnchanged: isFolded ? { margin: 3, minSize: 8 } : undefined,
    });
    setChanges(view.chunks.length);
    return () => view.destroy();
  }, [before, after, beforeLabel, afterLabel, isFolded]);
  return (
    <div class="editor editor-diff">
      <div class="editor-sides">
        <span>{beforeLabel}</span>
        <span>{afterLabel}</span>
      </div>
      <div ref={parent} />
      <div class="editor-status">
        {changes === 1 ? '1 difference' : `${changes || 'No'} differences`}
        {/* A fold itself opens only to the mouse. */}
        <label class="check">
          <input type="checkbox" checked={isFolded} onChange={() => setFolded(!isFolded)} />
          Fold unchanged lines
        </label>
      </div>
    </div>
  );
}
