import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { BarChart } from './bar-chart.js';
import { LineChart } from './line-chart.js';
import { extentOf, type Plot } from './plot.js';
import './chart.css';

export function Chart({ plot }: { plot: Plot }): VNode {
  const box = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const element = box.current!;
    // Drawing changes the height, which must not happen within the observer's own frame.
    const observer = new ResizeObserver(() => requestAnimationFrame(() => setWidth(element.clientWidth)));
    observer.observe(element);
    setWidth(element.clientWidth);
    return () => observer.disconnect();
  }, []);
  const { times, series, omittedSeries } = plot;
  return (
    <div class="result-chart stack">
      <ul class="result-legend row" aria-label="Legend">
        {series.map(({ name }, order) => (
          <li key={order}>
            <svg class={`result-series-${order}`} width={22} height={10} aria-hidden="true">
              {times ? <path d="M1 5h20" /> : <rect x={10} width={10} height={10} rx={2} />}
            </svg>
            {name}
          </li>
        ))}
        {omittedSeries > 0 && <li class="muted">and {omittedSeries} more in the table</li>}
        <li class="muted">
          by {plot.labelName}
          {times && plot.labels[0]!.includes(':') && ', in UTC'}
        </li>
      </ul>
      <div ref={box} role="img" aria-label={describe(plot)}>
        {width > 0 &&
          (times ? <LineChart plot={plot} times={times} width={width} /> : <BarChart plot={plot} width={width} />)}
      </div>
    </div>
  );
}

function describe({ labelName, labels, times, series }: Plot): string {
  const ranges = series.map((one) => {
    const [low, high] = extentOf([one]).map((value) => `${value} (${labels[one.values.indexOf(value)]})`);
    return `${one.name} ranges from ${low} to ${high}.`;
  });
  return `${times ? 'Line' : 'Bar'} chart by ${labelName}. ${ranges.join(' ')} The table has every value.`;
}
