import type { Integer } from '../../common/json-types.js';
import { InvalidParamsError } from '../../common/errors.js';
import type { MountedScript } from '../../execution/script.js';
import { assertFits } from '../../runs/new-record.js';
import { CsvFault } from '../../script/params/csv/decode-csv.js';
import { readContent, type CsvContent } from '../../script/params/csv/read-csv.js';
import { quote } from '../../script/params/refusal.js';

export interface CsvPreview extends Pick<CsvContent, 'ignored'> {
  count: Integer;
  /** Empty for a secret parameter. */
  rows: Record<string, unknown>[];
  /** Why a run would refuse the file, with a line for each fault in its rows. */
  fault?: string;
}

export function previewCsv(script: MountedScript, param: string, file: unknown, maxBytes: number): CsvPreview {
  const spec = script.header.params.find(({ name, type }) => name === param && type === 'Csv');
  if (!spec)
    throw new InvalidParamsError(script.name, [{ param, message: `It has no Csv parameter ${quote(param)}.` }]);
  assertFits(file, `The bytes sent for "${param}" are`, maxBytes);
  try {
    const { rows, ignored } = readContent(file, spec);
    assertFits(rows, `As JSON, the CSV rows for "${script.name}" are`, maxBytes);
    return { count: rows.length, ...(spec.secret ? { rows: [], ignored: [] } : { rows, ignored }) };
  } catch (error) {
    if (!(error instanceof CsvFault)) throw error;
    return { count: 0, rows: [], ignored: [], fault: `This cannot be read as CSV: ${error.message}.` };
  }
}
