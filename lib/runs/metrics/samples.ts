import { serialise } from '../../common/results/serialise.js';

export interface Sample {
  labels: Record<string, string>;
  value: number;
}

const MAX_SERIES = 1000;
const MAX_BYTES = 512 * 1024;
/** Drivers give counts and decimals as text, and `serialise` does so with BigInt, NaN and the infinities. */
const NUMBER_TEXT = /^(-?\d+(\.\d+)?(e[+-]?\d+)?|NaN|-?Infinity)$/i;
const LABEL_NAME = /^(?!__)[a-zA-Z_]\w*$/;
const SHAPES = 'Return a number, or rows such as [{ status: "open", value: 3 }].';

function quote(value: unknown): string {
  return JSON.stringify(serialise(value, 120).value);
}

function numberOf(value: unknown): number {
  const isNumeric = typeof value === 'string' ? NUMBER_TEXT.test(value) : typeof value !== 'object';
  if (!isNumeric) throw new TypeError(`${quote(value)} is not a number. ${SHAPES}`);
  return Number(value);
}

/** Prometheus takes an empty label for an absent one. */
function labelsOf(fields: object): Sample['labels'] {
  const labels: Sample['labels'] = {};
  for (const [name, value] of Object.entries(fields).sort(([a], [b]) => (a < b ? -1 : 1))) {
    if (!LABEL_NAME.test(name)) {
      const fix = 'Use letters, digits and "_", and start with neither a digit nor "__".';
      throw new TypeError(`${quote(name)} is not a label's name. ${fix}`);
    }
    if (value === null || value === '') continue;
    if (typeof value === 'object') throw new TypeError(`The label ${quote(name)} is an object. Make it text.`);
    // Two texts that differ only in broken surrogates are one series once they are UTF-8.
    labels[name] = Buffer.from(String(value)).toString();
  }
  return labels;
}

/** A null value, which is SQL's sum of nothing, gives no sample. */
function samplesOfRow(row: unknown): Sample[] {
  if (typeof row !== 'object' || row === null || !('value' in row)) {
    throw new TypeError(`The row ${quote(row)} has no "value". ${SHAPES}`);
  }
  const { value, ...fields } = row;
  return value === null ? [] : [{ labels: labelsOf(fields), value: numberOf(value) }];
}

function assertDistinct(samples: Sample[]): void {
  const seen = new Set<string>();
  for (const { labels } of samples) {
    const key = JSON.stringify(labels);
    if (seen.has(key)) throw new TypeError(`Two rows have the labels ${quote(labels)}. Add them up, or add a label.`);
    seen.add(key);
  }
}

/** What a metric script returned, as samples. Throws with the cause and the fix when it is anything else. */
export function samplesOf(result: unknown): Sample[] {
  if (result === undefined) throw new TypeError(`The script returned nothing. ${SHAPES}`);
  const { value, isCut } = serialise(result, MAX_BYTES);
  const rows: unknown[] = Array.isArray(value) ? value : [typeof value === 'object' && value ? value : { value }];
  if (isCut || rows.length > MAX_SERIES) {
    const limit = `${MAX_SERIES} rows or ${MAX_BYTES / 1024} KiB`;
    throw new RangeError(`The result is more than ${limit}. Group by labels that have fewer values.`);
  }
  const samples = rows.flatMap(samplesOfRow);
  assertDistinct(samples);
  return samples;
}
