import { CsvFault } from './decode-csv.js';
import { filled, widthOf } from './split-csv.js';

const MAX_LABEL_LINES = 10;
const ROWS_COMPARED = 30;
const MAX_ID_LENGTH = 200;
const FIGURE = /^[-+]?\d[\d\s.,:/T-]*$/;
const YEAR = /^(?:19|20)\d\d$/;
const USUAL_HEADING =
  /^(?:(?:[a-z]+[ _-])?(?:id|name|code|date|number|price)|sku|ean|e-?mail|phone|city|country|address|amount|qty|quantity|description)$/i;
const CODE = /^[A-Z\d]+(?:-[A-Z\d]+)+$/;
const CODE_HEADING = /-(?:ID|NO|NR|NUM|NUMBER|CODE|KEY|REF|NAME)$/;
const RANDOM_ID = /^[a-z]+_(?=.*[A-Z])[A-Za-z\d]{10,}$/;
const DECLARE = "or declare the script's columns";

export const isFigure = (cell: string): boolean => FIGURE.test(cell);

/** With no columns declared, nothing but its looks says that the row at `at` is the header. Throws when they are against it. */
export function assertIsHeader(all: string[][], at: number): void {
  const header = all[at]!;
  const below: number[] = [];
  for (let index = at + 1; index < all.length && below.length < ROWS_COMPARED; index += 1) {
    if (filled(all[index]!) > 0) below.push(index);
  }
  const rows = below.map((index) => all[index]!);
  const later = below.slice(0, MAX_LABEL_LINES).find((index, place) => {
    const isAfterGap = filled(all[index - 1]!) === 0;
    return isLikelierHeader(all[index]!, [header, ...rows.slice(0, place)], rows.slice(place + 1), isAfterGap);
  });
  if (later !== undefined) {
    throw new CsvFault(
      `its header could be row ${at + 1}, or row ${later + 1} below label lines. Remove any label lines, ${DECLARE}`,
    );
  }
  const addNames = `Add a row of column names above it, ${DECLARE}, with header = false for a file that has none`;
  if (header.every((name) => name === '' || isFigure(name)))
    throw new CsvFault(`row ${at + 1} holds only numbers. ${addNames}`);
  const hasYears = header.filter((name) => YEAR.test(name)).length > 1;
  const column = header.findIndex(
    (name, place) => !(hasYears && YEAR.test(name)) && isLikeValues(name, cellsAt(rows, place)),
  );
  if (column !== -1)
    throw new CsvFault(`row ${at + 1} seems to hold a value in column ${column + 1}, not a name. ${addNames}`);
}

function isLikelierHeader(row: string[], above: string[][], below: string[][], isAfterGap: boolean): boolean {
  const width = widthOf(row);
  if (below.length === 0 || filled(row) < width || isLabelLine(row)) return false;
  if (row.some((cell) => shapeOf(cell) !== undefined && !/\p{L}/u.test(cell))) return false;
  if (below.some((other) => widthOf(other) > width)) return false;
  if (above.every(isLabelLine)) return true;
  const usual = new Set(row.filter((cell) => USUAL_HEADING.test(cell)));
  if (usual.size > 1 && ![...above, ...below].flat().some((cell) => USUAL_HEADING.test(cell))) return true;
  if (width > 1 && above.every((line) => widthOf(line) < width) && below.every((other) => other.length >= width))
    return true;
  // Text that stands above nothing but numbers or ids is the name of their column.
  return row.some((name, place) => {
    const [first, ...others] = cellsAt(below, place).map(shapeOf);
    if (first === undefined || shapeOf(name) !== undefined || others.some((shape) => shape !== first)) return false;
    if (isAfterGap && (above.length === 1 || filled(above.at(-1)!) < width)) return true;
    return others.length > 0 && (isAfterGap || cellsAt(above.slice(1), place).every((cell) => shapeOf(cell) !== first));
  });
}

/** Whether the looks of a table speak for its header: usual names, or a word above nothing but numbers or ids. */
export function hasSignsOfHeader(headings: string[], rows: Record<string, unknown>[]): boolean {
  if (headings.filter((name) => USUAL_HEADING.test(name)).length > 1) return true;
  return headings.some((name) => {
    const cells = rows
      .slice(0, ROWS_COMPARED)
      .map((row) => String(row[name]))
      .filter(Boolean);
    const shapes = new Set(cells.map(shapeOf));
    return cells.length > 1 && shapes.size === 1 && !shapes.has(undefined) && shapeOf(name) === undefined;
  });
}

export function isLabelLine([first = '']: string[]): boolean {
  return /^#|:$|: /.test(first);
}

function cellsAt(rows: string[][], place: number): string[] {
  return rows.map((row) => row[place] ?? '').filter(Boolean);
}

function isLikeValues(name: string, values: string[]): boolean {
  const shape = shapeOf(name);
  if (shape === 'address' || shape === 'hex' || isLikeIds(name, values)) return true;
  return (
    shape !== undefined &&
    values.length > 0 &&
    values.filter((value) => shapeOf(value) === shape).length * 2 >= values.length
  );
}

/** For ids that may have no digit, such as "MUG-RED" above "MUG-01". */
function isLikeIds(name: string, values: string[]): boolean {
  const prefix = name.slice(0, name.search(/[-_]/) + 1);
  const related = values.filter((value) => value.startsWith(prefix));
  if (RANDOM_ID.test(name)) return related.some((value) => value.length === name.length && RANDOM_ID.test(value));
  return CODE.test(name) && !CODE_HEADING.test(name) && related.some((value) => CODE.test(value));
}

/** The same for two values of one kind, such as "SKU-7" and "SKU-12". Undefined for a word, which could be a name. */
export function shapeOf(cell: string): string | undefined {
  if (cell.length > MAX_ID_LENGTH) return undefined;
  if (/^[^\s@]+@[^\s@]+\.\w+$|^https?:\/\//.test(cell)) return 'address';
  if (!/\d/.test(cell)) return undefined;
  if (/^[-+]?\d[\d\s.,]*$/.test(cell)) return 'number';
  if (isFigure(cell)) return 'date';
  if (/^[\da-f-]{16,}$/i.test(cell)) return 'hex';
  // A prefix and a random part, as in "cus_9s6XKz".
  if (/^[a-z]+_(?=.*[A-Z])[A-Za-z\d]{6,}$/.test(cell)) return cell.slice(0, cell.indexOf('_') + 1);
  if (/^[A-Za-z\d]{16,}$/.test(cell)) return `${cell.length} characters`;
  return cell
    .replace(/\p{Lu}+/gu, 'A')
    .replace(/\p{Ll}+/gu, 'a')
    .replace(/\d+/g, '9');
}
