import type { ComponentChildren, VNode } from 'preact';
import './run.css';

const MAX_ITEMS_UNFOLDED = 10;

export function ParamsList({ params }: { params: Record<string, unknown> }): VNode {
  const entries = Object.entries(params);
  if (entries.length === 0) return <p class="muted">No parameters.</p>;
  return <Facts facts={entries.map(([name, value]) => [name, shown(value)])} />;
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

function shown(value: unknown): ComponentChildren {
  if (value === null || value === undefined || value === '') return <span class="muted">(empty)</span>;
  if (typeof value === 'boolean') return value ? 'Yes' : 'No';
  if (typeof value !== 'object') return String(value);
  const { base64 } = value as { base64?: unknown };
  if (typeof base64 === 'string') return `A file of ${Math.ceil((base64.length * 0.75) / 1024).toLocaleString()} KB`;
  const json = <code>{JSON.stringify(value)}</code>;
  if (!Array.isArray(value) || value.length <= MAX_ITEMS_UNFOLDED) return json;
  return (
    <details>
      <summary>{value.length.toLocaleString()} items</summary>
      {json}
    </details>
  );
}
