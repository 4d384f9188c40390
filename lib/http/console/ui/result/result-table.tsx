import { ArrowDown, ArrowUp, ChevronsUpDown } from 'lucide-preact';
import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { counted, rowWindow, SearchBox } from '../kit/index.js';
import { filterRows, sortRows, type Direction } from './arrange.js';
import { Cell, CellDialog, type OpenCell } from './cell.js';
import type { Column, Grid } from './grid.js';
import './table.css';

const ROW_HEIGHT = 32;
const MAX_HEIGHT = 496;
const MIN_ROWS_TO_FILTER = 8;
const ICONS = { ascending: ArrowUp, descending: ArrowDown, none: ChevronsUpDown };

export function ResultTable({ grid }: { grid: Grid }): VNode {
  const { columns, omittedColumns } = grid;
  const box = useRef<HTMLDivElement>(null);
  const [sort, setSort] = useState<{ column: Column; direction: Direction }>();
  const [filter, setFilter] = useState('');
  const [scrollTop, setScrollTop] = useState(0);
  const [open, setOpen] = useState<OpenCell>();
  const sorted = useMemo(() => (sort ? sortRows(grid.rows, sort.column, sort.direction) : grid.rows), [grid, sort]);
  const rows = useMemo(() => filterRows(sorted, columns, filter), [sorted, filter]);
  useLayoutEffect(() => void (box.current!.scrollTop = 0), [sort, filter]);

  const sortBy = (column: Column): void => {
    if (sort?.column !== column) setSort({ column, direction: 'ascending' });
    else setSort(sort.direction === 'ascending' ? { column, direction: 'descending' } : undefined);
  };
  const { indexes, before, after } = rowWindow(rows.length, ROW_HEIGHT, MAX_HEIGHT, scrollTop);
  return (
    <div class="result-table stack">
      <div class="result-bar row">
        {grid.rows.length > MIN_ROWS_TO_FILTER && <SearchBox label="Filter rows" value={filter} onChange={setFilter} />}
        <p class="muted small" role="status">
          {rows !== sorted && `${rows.length.toLocaleString()} of `}
          {counted(grid.rows.length, 'row')}
          {omittedColumns > 0 && `. The downloads have ${counted(omittedColumns, 'more column')}.`}
        </p>
      </div>
      <div
        ref={box}
        class="virtual-rows"
        role="group"
        aria-label="Rows of the result"
        tabIndex={0}
        style={{ maxHeight: `${MAX_HEIGHT}px` }}
        onScroll={(event) => setScrollTop(event.currentTarget.scrollTop)}
      >
        <table aria-label="Result" aria-rowcount={rows.length + 1}>
          <thead>
            <tr aria-rowindex={1}>
              {columns.map((column, index) => (
                <Heading
                  key={index}
                  column={column}
                  direction={sort?.column === column ? sort.direction : undefined}
                  onSort={sortBy}
                />
              ))}
            </tr>
          </thead>
          <tbody>
            <tr aria-hidden="true" style={{ height: `${before}px` }} />
            {indexes.map((index) => (
              <tr key={index} aria-rowindex={index + 2} style={{ height: `${ROW_HEIGHT}px` }}>
                {columns.map((column, place) => (
                  <Cell key={place} column={column} row={rows[index]} onOpen={setOpen} />
                ))}
              </tr>
            ))}
            <tr aria-hidden="true" style={{ height: `${after}px` }} />
          </tbody>
        </table>
        {rows.length === 0 && <p class="state">No row matches.</p>}
      </div>
      {open && <CellDialog cell={open} onClose={() => setOpen(undefined)} />}
    </div>
  );
}

function Heading(props: { column: Column; direction: Direction | undefined; onSort(column: Column): void }): VNode {
  const { column, direction } = props;
  const Icon = ICONS[direction ?? 'none'];
  return (
    <th
      scope="col"
      class={column.isNumeric ? 'result-number' : undefined}
      aria-sort={direction}
      style={{ width: `${column.characters * 8.5 + 28}px` }}
    >
      <button type="button" title={column.label} onClick={() => props.onSort(column)}>
        <span>{column.label.trim() || '(no name)'}</span>
        <Icon />
      </button>
    </th>
  );
}
