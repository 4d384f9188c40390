const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
const MONTH = 30.44 * DAY;
const CLOCK_STEPS = [
  ...[1, 5, 15, 30].flatMap((count) => [count * SECOND, count * MINUTE]),
  ...[1, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 7, 14].map((count) => count * DAY),
].sort((a, b) => a - b);

interface Tick {
  at: number;
  label: string;
}

/** About `count` round values that enclose `low`, `high` and zero. */
export function valueTicks(low: number, high: number, count: number): Tick[] {
  const [from, to] = [Math.min(0, low), low === 0 && high === 0 ? 1 : Math.max(0, high)];
  const areWhole = Number.isInteger(from) && Number.isInteger(to);
  const step = roundStep(Math.max((to - from) / count, areWhole ? 1 : 0));
  const size = Math.max(-from, to);
  const notation = size >= 1e15 || size < 1e-4 ? 'scientific' : size >= 10_000 ? 'compact' : 'standard';
  const { format } = new Intl.NumberFormat(undefined, { notation, maximumSignificantDigits: 4 });
  return range(Math.floor(from / step), Math.ceil(to / step))
    .map((index) => Number((index * step).toPrecision(12)))
    .map((at) => ({ at, label: at === 0 ? '0' : format(at) }));
}

/** Round times in UTC among the rising `times`, about `count` at most, and no finer than the times themselves. */
export function timeTicks(times: number[], count: number): Tick[] {
  const [from, to] = [times[0]!, times.at(-1)!];
  const finest = times.slice(1).reduce((least, time, index) => Math.min(least, time - times[index]!), Infinity);
  const wanted = Math.max((to - from) / count, finest);
  const step = CLOCK_STEPS.find((one) => one >= wanted);
  const round = step ? multiples(from, to, step) : monthStarts(from, to, Math.round(wanted / MONTH));
  const ticks = round.length >= 2 ? round : [from, to];
  const { format } = new Intl.DateTimeFormat(undefined, { ...partsFor(ticks), timeZone: 'UTC' });
  return ticks.map((at) => ({ at, label: format(at) }));
}

/** Maps the span from `from` to `to` onto the pixels from `start` to `end`. */
export function scale(from: number, to: number, start: number, end: number): (value: number) => number {
  return (value) => start + ((value - from) / (to - from)) * (end - start);
}

function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

function range(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, offset) => first + offset);
}

function multiples(from: number, to: number, step: number): number[] {
  return range(Math.ceil(from / step), Math.floor(to / step)).map((index) => index * step);
}

function monthStarts(from: number, to: number, months: number): number[] {
  const step = [1, 2, 3, 6].find((one) => one >= months) ?? 12 * roundStep(Math.max(1, months / 12));
  const monthOf = (time: number): number => new Date(time).getUTCFullYear() * 12 + new Date(time).getUTCMonth();
  return multiples(monthOf(from), monthOf(to), step)
    .map((month) => new Date(0).setUTCFullYear(0, month))
    .filter((time) => time >= from);
}

function partsFor(ticks: number[]): Intl.DateTimeFormatOptions {
  const dates = ticks.map((time) => new Date(time));
  const span = ticks.at(-1)! - ticks[0]!;
  const day = { day: 'numeric', month: 'short' } as const;
  if (span < 28 * DAY && ticks.some((time) => time % DAY !== 0)) {
    const clock = { hour: '2-digit', minute: '2-digit', hourCycle: 'h23' } as const;
    return span >= DAY ? { ...day, ...clock } : { ...clock, second: span < 5 * MINUTE ? '2-digit' : undefined };
  }
  if (dates.some((date) => date.getUTCDate() !== 1)) return { ...day, year: span > 300 * DAY ? 'numeric' : undefined };
  return { month: dates.some((date) => date.getUTCMonth() !== 0) ? 'short' : undefined, year: 'numeric' };
}
