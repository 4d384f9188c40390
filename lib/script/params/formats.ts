/** Values that a `Date` or a number would change, so they stay text from the caller to the database. */
export const FORMATS = ['day', 'decimal', 'bigint'] as const;

export type Format = (typeof FORMATS)[number];

interface Bounds {
  min?: number | string;
  max?: number | string;
}

export const FORMAT_INFO: Readonly<Record<Format, { shape: RegExp; noun: string; example: string }>> = {
  day: { shape: /^\d{4}-\d\d-\d\d$/, noun: 'a day', example: '2026-01-31' },
  decimal: { shape: /^-?\d+(?:\.\d+)?$/, noun: 'a decimal number', example: '19.90' },
  bigint: { shape: /^-?\d+$/, noun: 'a whole number', example: '1909000000000000123' },
};

export function isFormat(name: string): name is Format {
  return (FORMATS as readonly string[]).includes(name);
}

export function fitsFormat(format: Format, text: string): boolean {
  if (!FORMAT_INFO[format].shape.test(text)) return false;
  // Date rolls 30 February over into March, and SQL has no year 0.
  return format !== 'day' || (new Date(text).getUTCDate() === Number(text.slice(-2)) && !text.startsWith('0000'));
}

function compareText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

function signOf(decimal: string): number {
  if (!/[1-9]/.test(decimal)) return 0;
  return decimal.startsWith('-') ? -1 : 1;
}

/** Orders two texts that fit the format: negative when `a` is less, 0 when they are equal. No digit is rounded. */
export function compareAs(format: Format, a: string, b: string): number {
  if (format === 'day') return compareText(a, b);
  if (signOf(a) !== signOf(b)) return signOf(a) - signOf(b);
  const width = Math.max(a.length, b.length);
  const aligned = (decimal: string): string => {
    const [whole = '', fraction = ''] = decimal.replace('-', '').split('.');
    return whole.padStart(width, '0') + fraction.padEnd(width, '0');
  };
  return signOf(a) < 0 ? compareText(aligned(b), aligned(a)) : compareText(aligned(a), aligned(b));
}

/** For a text and bounds that fit the format. */
export function isWithin(format: Format, text: string, { min, max }: Bounds): boolean {
  return (
    (min === undefined || compareAs(format, text, String(min)) >= 0) &&
    (max === undefined || compareAs(format, text, String(max)) <= 0)
  );
}
