import type { VNode } from 'preact';
import { Dialog } from '../kit/index.js';
import type { Column } from './grid.js';
import { isNested, textOf } from './values.js';

const PREVIEW_CHARACTERS = 200;

export interface OpenCell {
  label: string;
  value: unknown;
}

/** What does not fit its one line is a button that opens it. */
export function Cell({ column, row, onOpen }: { column: Column; row: unknown; onOpen(cell: OpenCell): void }): VNode {
  const value = column.read(row);
  const text = textOf(value);
  const preview = text.slice(0, PREVIEW_CHARACTERS);
  const isLong = (text.length > column.characters || text.includes('\n')) && preview.trim() !== '';
  return (
    <td class={column.isNumeric ? 'result-number' : undefined} title={isLong ? 'Show all of it' : preview}>
      {value === null && <span class="muted">null</span>}
      {isLong ? (
        <button type="button" aria-haspopup="dialog" onClick={() => onOpen({ label: column.label, value })}>
          {preview}
        </button>
      ) : (
        preview
      )}
    </td>
  );
}

export function CellDialog({ cell: { label, value }, onClose }: { cell: OpenCell; onClose(): void }): VNode {
  return (
    <Dialog title={label || 'Value'} onClose={onClose} closeText="Close">
      <WholeText text={isNested(value) ? JSON.stringify(value, null, 2) : textOf(value)} />
    </Dialog>
  );
}

export function WholeText({ text }: { text: string }): VNode {
  return (
    <pre class="result-text" role="group" aria-label="Text" tabIndex={0}>
      {text}
    </pre>
  );
}
