const DURATION = /^(\d{1,10}(?:\.\d{1,3})?) ?(ms|s|m|h)$/;
const UNIT_MS: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };

/** Node fires a longer timer at once. This is a little under 25 days. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

/** "500ms", "30s", "5m" or "2h" in milliseconds, and `Infinity` for "none". Zero and overlong times are refused. */
export function parseDuration(text: string): number | undefined {
  if (text === 'none') return Infinity;
  const [, amount, unit = ''] = DURATION.exec(text) ?? [];
  const milliseconds = Math.round(Number(amount) * (UNIT_MS[unit] ?? NaN));
  return milliseconds >= 1 && milliseconds <= MAX_TIMER_MS ? milliseconds : undefined;
}
