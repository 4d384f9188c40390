import { isNumeric, type CsvColumn } from './columns.js';
import { CsvFault } from './decode-csv.js';
import { Misfit, readCells, type CsvValue } from './read-cells.js';
import { quoted, type Table } from './table.js';
import { totalsRows } from './totals.js';

export type CsvRow = Record<string, CsvValue>;

const MAX_FAULTS_LISTED = 20;
const TOTALS = 'looks like a row of totals. Remove it, or move it to the top if it is data';

/** The rows, keyed as declared. Throws one `CsvFault` that lists what is wrong with any of them. */
export function checkTable(table: Table, columns: readonly CsvColumn[], isSecret: boolean): CsvRow[] {
  const values = readCells(table, columns);
  const labels = [table.rows.map(({ label }) => label), values[0] ?? []];
  const amounts = values.filter((list, index): list is CsvValue[] => list !== undefined && isNumeric(columns[index]!));
  const totals = totalsRows(table.rows.length, labels, amounts, table.endsUnlabelled);
  const faults = table.faults.slice(0, MAX_FAULTS_LISTED);
  let count = table.faults.length;
  const report = (describe: () => string): void => void (++count <= MAX_FAULTS_LISTED && faults.push(describe()));

  const rows = table.rows.map(({ number, fault }, index) => {
    const row: CsvRow = {};
    if (fault || totals.has(index)) {
      report(() => `Row ${number} ${fault ?? TOTALS}`);
      return row;
    }
    for (const [place, { name }] of columns.entries()) {
      const value = values[place]?.[index] ?? null;
      if (!(value instanceof Misfit)) row[name] = value;
      else
        report(
          () => `Row ${number}, column ${quoted(name)}: ${shown(table.cells[place]![index], isSecret)} ${value.why}`,
        );
    }
    return row;
  });
  if (count === 0) return rows;
  const cut = count > faults.length ? `, and these are the first ${faults.length}` : '';
  throw new CsvFault([count > 1 ? `it has ${count} faults${cut}` : 'it has a fault', ...faults].join('.\n'));
}

function shown(cell: unknown, isSecret: boolean): string {
  if (!isSecret && typeof cell === 'string' && cell.trim() !== '') return quoted(cell);
  return !isSecret && typeof cell === 'number' ? String(cell) : 'the cell';
}
