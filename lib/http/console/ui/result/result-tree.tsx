import { ChevronDown, ChevronRight } from 'lucide-preact';
import type { VNode } from 'preact';
import { useId, useMemo, useState } from 'preact/hooks';
import { counted } from '../kit/index.js';
import { PAGE_SIZE, treeLines, type Opened, type TreeLine } from './tree-lines.js';
import { isNested, sizeOf, type Fields } from './values.js';
import './tree.css';

const SHORT_TEXT = 200;
const [PREVIEW_FIELDS, PREVIEW_TEXT] = [3, 36];

export function ResultTree({ value }: { value: Fields | unknown[] }): VNode {
  const prefix = useId();
  const [opened, setOpened] = useState<Opened>(new Map());
  const [activeId, setActiveId] = useState('-0');
  const lines = useMemo(() => treeLines(value, opened), [value, opened]);

  const activate = ({ id, parent, position, entry }: TreeLine): void => {
    const next = new Map(opened);
    if (!entry) next.set(parent, position + PAGE_SIZE);
    else if (!next.delete(id) && canOpen(entry.value)) next.set(id, PAGE_SIZE);
    setOpened(next);
    setActiveId(id);
  };
  const moveTo = (line: TreeLine | undefined): void => {
    if (!line) return;
    setActiveId(line.id);
    document.getElementById(prefix + line.id)?.scrollIntoView({ block: 'nearest' });
  };
  const press = (event: KeyboardEvent): void => {
    const index = lines.findIndex(({ id }) => id === activeId);
    const line = lines[index]!;
    const isOpen = opened.has(line.id);
    const action = {
      ArrowDown: () => moveTo(lines[index + 1]),
      ArrowUp: () => moveTo(lines[index - 1]),
      ArrowRight: () => (isOpen ? moveTo(lines.find(({ parent }) => parent === line.id)) : activate(line)),
      ArrowLeft: () => (isOpen ? activate(line) : moveTo(lines.find(({ id }) => id === line.parent))),
      Home: () => moveTo(lines[0]),
      End: () => moveTo(lines.at(-1)),
      Enter: () => activate(line),
      ' ': () => activate(line),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  };

  return (
    <div
      class="result-tree mono"
      role="tree"
      aria-label="Result"
      aria-activedescendant={prefix + activeId}
      tabIndex={0}
      onKeyDown={press}
    >
      {lines.map((line) => (
        <div
          key={line.id}
          id={prefix + line.id}
          role="treeitem"
          aria-level={line.level}
          aria-posinset={line.position + 1}
          aria-setsize={line.siblings}
          aria-selected={line.id === activeId}
          aria-expanded={canOpen(line.entry?.value) ? opened.has(line.id) : undefined}
          style={{ paddingLeft: `${line.level * 16 + 8}px` }}
          // Selecting text to copy it must not fold the line.
          onClick={() => getSelection()?.type !== 'Range' && activate(line)}
        >
          <LineText line={line} isOpen={opened.has(line.id)} />
        </div>
      ))}
    </div>
  );
}

function LineText({ line: { entry, siblings, position }, isOpen }: { line: TreeLine; isOpen: boolean }): VNode {
  if (!entry) return <span class="result-more">Show more ({(siblings - position).toLocaleString()} left)</span>;
  const { key, value } = entry;
  return (
    <>
      {canOpen(value) && (isOpen ? <ChevronDown /> : <ChevronRight />)}
      {key}: <span class={`result-json-${typeof value}`}>{summaryOf(value, isOpen)}</span>
    </>
  );
}

function canOpen(value: unknown): boolean {
  if (typeof value === 'string') return value.length > SHORT_TEXT;
  return isNested(value) && sizeOf(value) > 0;
}

function summaryOf(value: unknown, isOpen: boolean): string {
  if (typeof value === 'string') return isOpen || !canOpen(value) ? `"${value}"` : `"${value.slice(0, SHORT_TEXT)}…`;
  if (Array.isArray(value)) return `[${counted(value.length, 'item')}]`;
  if (!isNested(value)) return String(value);
  return isOpen || !canOpen(value) ? `{${counted(sizeOf(value), 'field')}}` : previewOf(value as Fields);
}

/** The first fields, so that closed lines can be told apart. */
function previewOf(fields: Fields): string {
  const keys = Object.keys(fields);
  const shown = keys.slice(0, PREVIEW_FIELDS).map((key) => {
    const text = `${key}: ${isNested(fields[key]) ? '…' : JSON.stringify(fields[key])}`;
    return text.length > PREVIEW_TEXT ? `${text.slice(0, PREVIEW_TEXT)}…` : text;
  });
  return `{ ${shown.join(', ')}${keys.length > shown.length ? ', …' : ''} }`;
}
