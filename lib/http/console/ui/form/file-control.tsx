import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { CsvTemplate } from './csv-template.js';
import type { Props } from './props.js';

/** Its value is the file's bytes in base64, as a list of one, so that the app and not the browser decodes them. */
export function FileControl({ param, value, field, onChange }: Props<string[]>): VNode {
  const input = useRef<HTMLInputElement>(null);
  const isEmpty = value.length === 0;
  useEffect(() => {
    if (isEmpty) input.current!.value = '';
  }, [isEmpty]);

  function read(): void {
    const file = input.current!.files?.[0];
    if (!file) return onChange([]);
    const reader = new FileReader();
    reader.addEventListener('loadend', () =>
      onChange(reader.error ? [] : [String(reader.result).split(';base64,')[1] ?? '']),
    );
    reader.readAsDataURL(file);
    // A browser reports no change when the same path is chosen again, as it is after a correction. A copy has no path.
    const copy = new DataTransfer();
    copy.items.add(new File([file], file.name));
    input.current!.files = copy.files;
  }

  return (
    <div class="form-file row">
      <input ref={input} type="file" accept=".csv,.tsv,.txt,text/csv" {...field} onChange={read} />
      <CsvTemplate param={param} />
    </div>
  );
}
