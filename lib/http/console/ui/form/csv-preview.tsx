import type { VNode } from 'preact';
import { path, send } from '../api/client.js';
import type { CsvPreview as Preview, ParamInfo } from '../api/types.js';
import { useLoad } from '../api/use-load.js';
import { Await, counted, Notice } from '../kit/index.js';
import { RowsTable } from '../run/rows-table.js';
import { labelOf } from './wording.js';

interface CsvPreviewProps {
  script: string;
  param: ParamInfo;
  base64: string;
}

/** A chosen file as the app reads it. */
export function CsvPreview({ script, param, base64 }: CsvPreviewProps): VNode {
  const body = { param: param.name, file: { base64 } };
  const load = (signal: AbortSignal): Promise<Preview> =>
    send('POST', path`scripts/${script}/preview`, { body, signal });
  return (
    <div class="form-preview">
      <Await of={useLoad(load, [script, param, base64])}>
        {({ count, rows, ignored, fault }) => {
          if (fault) return <Notice tone="danger">{fault}</Notice>;
          if (count === 0) return <Notice tone="warning">The file has no rows below its headings.</Notice>;
          return (
            <>
              {param.secret ? (
                <p>{counted(count, 'row')}</p>
              ) : (
                <RowsTable label={`Preview of ${labelOf(param.name)}`} rows={rows} />
              )}
              {ignored.length > 0 && <p class="muted small">Columns that are left out: {ignored.join(', ')}</p>}
            </>
          );
        }}
      </Await>
    </div>
  );
}
