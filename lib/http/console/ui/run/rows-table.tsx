import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { isRecord } from '../../../../common/results/shapes.js';
import { Button, counted, Table } from '../kit/index.js';
import './run.css';

const FIRST_ROWS = 10;
const MORE_ROWS = 500;

type Row = Record<string, unknown>;

/** Whether a table would show all that the value holds. */
export function isTable(value: unknown): value is Row[] {
  const keysOf = (row: unknown): string[] => (isRecord(row) ? Object.keys(row) : []);
  if (!Array.isArray(value)) return false;
  const names = keysOf(value[0]);
  const isCell = (cell: unknown): boolean => cell === null || ['string', 'number', 'boolean'].includes(typeof cell);
  return (
    names.length > 0 &&
    value.every((row) => keysOf(row).length === names.length && names.every((name) => isCell(row[name])))
  );
}

/** Values are spelt as the script gets them, not in the reader's locale, so that a misread file shows. */
export function RowsTable({ label, rows }: { label: string; rows: Row[] }): VNode {
  const [limit, setLimit] = useState(FIRST_ROWS);
  const names = Object.keys(rows[0] ?? {});
  return (
    <div class="run-rows">
      <Table label={label} columns={names}>
        {rows.slice(0, limit).map((row, index) => (
          <tr key={index}>
            {names.map((name) => (
              <td key={name}>
                {row[name] === null || row[name] === '' ? <span class="muted">(empty)</span> : String(row[name])}
              </td>
            ))}
          </tr>
        ))}
      </Table>
      <div class="row">
        <span class="muted small">
          {limit < rows.length && `The first ${limit.toLocaleString()} of `}
          {counted(rows.length, 'row')}
        </span>
        {limit < rows.length && (
          <Button small onClick={() => setLimit(limit + MORE_ROWS)}>
            Show more rows
          </Button>
        )}
      </div>
    </div>
  );
}
