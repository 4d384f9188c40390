import type { ComponentChildren, VNode } from 'preact';
import './run.css';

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
  return typeof value === 'object' ? <code>{JSON.stringify(value)}</code> : String(value);
}
