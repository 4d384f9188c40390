export type Fields = Record<string, unknown>;

/** Drivers give decimals and big integers as text. A leading zero makes it a code. */
const DECIMAL = /^-?(0|[1-9]\d{0,39})(\.\d{1,40})?$/;
const ISO_DATE = /^\d{4}-\d\d(-\d\d([T ]\d\d:\d\d(:\d\d(\.\d{1,9})?)?(Z|[+-]\d\d:\d\d)?)?)?$/;
const UNZONED_TIME = /^.{10}[T ][\d:.]+$/;

export function isNested(value: unknown): value is Fields | unknown[] {
  return typeof value === 'object' && value !== null;
}

export function sizeOf(value: Fields | unknown[]): number {
  return (Array.isArray(value) ? value : Object.keys(value)).length;
}

export function numberOf(value: unknown): number | undefined {
  if (typeof value === 'number') return value;
  return typeof value === 'string' && DECIMAL.test(value) ? Number(value) : undefined;
}

/** A time without a zone counts as UTC, as a date alone does. */
export function timeOf(value: unknown): number | undefined {
  if (typeof value !== 'string' || !ISO_DATE.test(value)) return undefined;
  const time = Date.parse(value.replace(' ', 'T') + (UNZONED_TIME.test(value) ? 'Z' : ''));
  return Number.isNaN(time) ? undefined : time;
}

export function textOf(value: unknown): string {
  if (value == null) return '';
  return isNested(value) ? JSON.stringify(value) : String(value);
}
