import type { VNode } from 'preact';
import { extentOf, type Plot, type Series } from './plot.js';
import { scale, timeTicks, valueTicks } from './ticks.js';

const [HEIGHT, TOP, BOTTOM] = [280, 10, 254];
const MAX_DOTS = 100;

export function LineChart({ plot, times, width }: { plot: Plot; times: number[]; width: number }): VNode {
  const levels = valueTicks(...extentOf(plot.series), 5);
  const left = 14 + 7.2 * Math.max(...levels.map(({ label }) => label.length));
  const right = width - 8;
  const x = scale(times[0]!, times.at(-1)!, left, right);
  const y = scale(levels[0]!.at, levels.at(-1)!.at, BOTTOM, TOP);
  // A missing value leaves a gap. The `h0` gives a value between two gaps a dot.
  const lineOf = ({ values }: Series): string =>
    values
      .map((value, index) => {
        if (value === undefined) return '';
        const point = `${x(times[index]!).toFixed(1)} ${y(value).toFixed(1)}`;
        return values[index - 1] === undefined ? `M${point}h0` : `L${point}`;
      })
      .join('');
  return (
    <svg width={width} height={HEIGHT} aria-hidden="true">
      {levels.map(({ at, label }) => (
        <g key={at}>
          <line class={at === 0 ? 'result-zero' : 'result-rule'} x1={left} x2={right} y1={y(at)} y2={y(at)} />
          <text x={left - 8} y={y(at)} dy="0.32em" text-anchor="end">
            {label}
          </text>
        </g>
      ))}
      {timeTicks(times, Math.max(2, Math.floor((right - left) / 110))).map(({ at, label }) => (
        <g key={at}>
          <line class="result-zero" x1={x(at)} x2={x(at)} y1={BOTTOM} y2={BOTTOM + 5} />
          <text x={Math.min(x(at), width - 3.4 * label.length)} y={BOTTOM + 20} text-anchor="middle">
            {label}
          </text>
        </g>
      ))}
      {plot.series.map((series, order) => (
        <g key={order} class={`result-series-${order}`}>
          <path d={lineOf(series)} />
          {times.length <= MAX_DOTS &&
            series.values.map((value, index) =>
              value === undefined ? null : (
                <circle key={index} cx={x(times[index]!)} cy={y(value)} r={3}>
                  <title>{`${plot.labels[index]}, ${series.name}: ${value}`}</title>
                </circle>
              ),
            )}
        </g>
      ))}
    </svg>
  );
}
