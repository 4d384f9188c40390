import type { VNode } from 'preact';
import { extentOf, type Plot } from './plot.js';
import { scale, valueTicks } from './ticks.js';

const CHARACTER = 7.2;
const [GAP, AXIS] = [12, 24];

const { format } = new Intl.NumberFormat(undefined, { maximumSignificantDigits: 7 });

/** The bars lie flat, which leaves room for their labels on a phone too. */
export function BarChart({ plot, width }: { plot: Plot; width: number }): VNode {
  const { labels, series } = plot;
  const thickness = series.length === 1 ? 20 : 14;
  const band = series.length * thickness + GAP;
  const height = labels.length * band;
  const room = Math.min(Math.floor((width * 0.32) / CHARACTER), Math.max(...labels.map(({ length }) => length)));
  const left = room * CHARACTER + GAP;
  const right = width - GAP - CHARACTER * Math.max(...extentOf(series).map((value) => amountText(value).length));
  const [low, high] = extentOf(series);
  const [from, to] = [Math.min(0, low), high === 0 && low === 0 ? 1 : Math.max(0, high)];
  const tickCount = Math.max(3, Math.floor((right - left) / 90));
  const ticks = valueTicks(from, to, tickCount).filter(({ at }) => at >= from && at <= to);
  const x = scale(from, to, left, right);
  return (
    <svg width={width} height={height + AXIS} aria-hidden="true">
      {ticks.map(({ at, label }) => (
        <g key={at}>
          <line class={at === 0 ? 'result-zero' : 'result-rule'} x1={x(at)} x2={x(at)} y2={height} />
          <text x={x(at)} y={height + 16} text-anchor="middle">
            {label}
          </text>
        </g>
      ))}
      {labels.map((label, index) => (
        <g key={index} transform={`translate(0 ${index * band + GAP / 2})`}>
          <title>{label}</title>
          <text class="result-label" x={left - 8} y={(band - GAP) / 2} dy="0.3em" text-anchor="end">
            {label.length > room ? `${label.slice(0, room - 1)}…` : label || '–'}
          </text>
          {series.map(({ values: { [index]: value } }, order) =>
            value === undefined ? null : (
              <g key={order} class={`result-series-${order}`} transform={`translate(0 ${order * thickness})`}>
                <rect x={x(Math.min(0, value))} width={Math.abs(x(value) - x(0))} height={thickness - 2} rx={2} />
                <text x={x(Math.max(0, value)) + 5} y={thickness / 2} dy="0.28em">
                  {amountText(value)}
                </text>
              </g>
            ),
          )}
        </g>
      ))}
    </svg>
  );
}

function amountText(value: number): string {
  const text = Math.abs(value) < 1e5 ? format(value) : Math.round(value).toLocaleString();
  return text.length > 13 ? value.toExponential(2) : text;
}
