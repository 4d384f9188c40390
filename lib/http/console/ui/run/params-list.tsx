import type { ComponentChildren, VNode } from 'preact';
import { isTable, RowsTable } from './rows-table.js';
import './run.css';

const MAX_ITEMS_UNFOLDED = 10;

interface ParamsListProps {
  params: Record<string, unknown>;
  /** Shown in place of the values of these names. */
  views?: ReadonlyMap<string, VNode>;
}

export function ParamsList({ params, views }: ParamsListProps): VNode {
  const entries = Object.entries(params);
  if (entries.length === 0) return <p class="muted">No parameters.</p>;
  return <Facts facts={entries.map(([name, value]) => [name, views?.get(name) ?? shown(name, value)])} />;
}

/** Names beside their values. Those with no value are left out. */
export function Facts({ facts }: { facts: [name: string, value: ComponentChildren][] }): VNode {
  return (
    <dl class="run-facts">
      {facts.map(
        ([name, value]) =>
          value && (
            <div key={name}>
              <dt class="muted">{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

function shown(name: string, value: unknown): ComponentChildren {
  if (value === null || value === undefined || value === '') return <span class="muted">(empty)</span>;
  if (typeof value === 'boolean') return value ? 'Yes' : 'No';
  if (typeof value !== 'object') return String(value);
  if (isTable(value)) return <RowsTable label={`Rows of ${name}`} rows={value} />;
  const json = <code>{JSON.stringify(value)}</code>;
  if (!Array.isArray(value) || value.length <= MAX_ITEMS_UNFOLDED) return json;
  return (
    <details>
      <summary>{value.length.toLocaleString()} items</summary>
      {json}
    </details>
  );
}
