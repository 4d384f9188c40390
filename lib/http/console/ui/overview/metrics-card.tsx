import type { VNode } from 'preact';
import { ScriptLink } from '../history/script-link.js';
import { Badge, Time } from '../kit/index.js';
import { Item, ListCard } from './list-card.js';
import { sentence, type MetricStatus } from './status.js';

const numbers = new Intl.NumberFormat(undefined, { maximumSignificantDigits: 15 });

export function MetricsCard({ metrics }: { metrics: MetricStatus[] }): VNode {
  return (
    <ListCard title="Metrics" empty="No script has @Metric.">
      {metrics.map((metric) => (
        <Item key={metric.script} name={<ScriptLink name={metric.script} />} state={<State metric={metric} />}>
          <p class="muted">
            <code>{metric.name}</code> {metric.help}
          </p>
          {metric.off ? <p class="muted">{sentence(metric.off)}</p> : metric.time && <Values metric={metric} />}
        </Item>
      ))}
    </ListCard>
  );
}

function State({ metric: { off, time, error } }: { metric: MetricStatus }): VNode {
  if (off) return <Badge>Off</Badge>;
  return (
    <>
      <span class="muted small">{time ? <Time at={time} /> : 'Measuring…'}</span>
      {error !== undefined && <Badge tone="danger">Failed</Badge>}
    </>
  );
}

function Values({ metric: { samples, sampleCount, error } }: { metric: MetricStatus }): VNode {
  if (sampleCount === 0) return <p>{error ?? 'No value.'}</p>;
  return (
    <p class="row">
      {samples.map(({ labels, value }, index) => (
        <span key={index} class="overview-value">
          <span class="muted small">
            {Object.entries(labels)
              .map(([name, text]) => `${name}: ${text}`)
              .join(', ')}
          </span>{' '}
          <strong>{numbers.format(Number(value))}</strong>
        </span>
      ))}
      {sampleCount > samples.length && <span class="muted">and {sampleCount - samples.length} more</span>}
    </p>
  );
}
