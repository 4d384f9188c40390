import { Download } from 'lucide-preact';
import type { VNode } from 'preact';
import type { ParamInfo } from '../api/types.js';
import { Button, saveFile } from '../kit/index.js';

/** A file with the declared headings and no rows, so that no example is imported by mistake. */
export function CsvTemplate({ param: { name, columns, header } }: { param: ParamInfo }): VNode | null {
  if (!columns || header === false) return null;
  // Where numbers have a decimal comma, a spreadsheet splits a file at semicolons.
  const separator = (0.5).toLocaleString().includes(',') ? ';' : ',';
  const headings = columns.map((column) =>
    /[",;|\t]/.test(column.name) ? `"${column.name.replaceAll('"', '""')}"` : column.name,
  );
  const save = (): void =>
    saveFile(`${name}.csv`, new Blob([`\uFEFF${headings.join(separator)}\r\n`], { type: 'text/csv' }));
  return (
    <Button small icon={Download} onClick={save}>
      Download a template
    </Button>
  );
}
