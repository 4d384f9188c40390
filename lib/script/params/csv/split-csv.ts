const ENDS_CELL = new Set(['\r', '\n', undefined]);
const EMPTY_ROW = [''];
const BLANK = /[^\S\r\n]/;

/**
 * Rows of trimmed cells, or why the text has none. `csv-parse` reads the same, but makes an error object for each row
 * that is not as long as the first, which holds the event loop for seconds when a file has a title.
 */
export function splitCsv(text: string, delimiter: string): string[][] | string {
  const rows: string[][] = [];
  let cells: string[] = [];
  let at = 0;
  const isAtEnd = (): boolean => text[at] === delimiter || ENDS_CELL.has(text[at]);
  const skipBlanks = (): void => {
    while (!isAtEnd() && BLANK.test(text[at]!)) at += 1;
  };

  for (; at < text.length || cells.length > 0; at += 1) {
    skipBlanks();
    const start = at;
    if (text[at] === '"') {
      const closing = closingQuote(text, at);
      if (closing === -1) return 'a quotation mark is never closed';
      cells.push(text.slice(start + 1, closing).replaceAll('""', '"'));
      at = closing + 1;
      skipBlanks();
      if (!isAtEnd()) return `its quotation marks do not pair up on line ${lineAt(text, at)}`;
    } else {
      while (!isAtEnd()) at += 1;
      cells.push(text.slice(start, at).trimEnd());
    }
    if (text[at] === delimiter) continue;
    if (text.startsWith('\r\n', at)) at += 1;
    // A grown array keeps spare room, which for a file of short lines is most of its cost.
    rows.push(cells.length === 1 && cells[0] === '' ? EMPTY_ROW : cells.slice());
    cells = [];
  }
  return rows;
}

function closingQuote(text: string, opening: number): number {
  let at = text.indexOf('"', opening + 1);
  while (at !== -1 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}

const lineAt = (text: string, offset: number): number => text.slice(0, offset).split(/\r\n?|\n/).length;
