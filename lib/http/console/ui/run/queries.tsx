import { Database } from 'lucide-preact';
import type { VNode } from 'preact';
import type { Run } from '../api/types.js';
import { counted, Empty, formatDuration, Table } from '../kit/index.js';

/** `total` counts all that ran, of which the list may be only the first. */
export function Queries({ queries, total }: { queries: NonNullable<Run['queries']>; total: number }): VNode {
  if (total === 0) return <Empty icon={Database} title="The run issued no SQL" />;
  const time = formatDuration(queries.reduce((sum, { ms }) => sum + ms, 0));
  return (
    <>
      <p class="run-total muted">
        {counted(total, 'statement')}
        {total > queries.length ? `. The first ${queries.length.toLocaleString()} are listed, and took` : ' in'} {time}.
      </p>
      <Table label="SQL statements" columns={['Statement', 'Time', 'Rows']}>
        {queries.map(({ dataSource, statement, parameters, ms, rowCount, error }, index) => (
          <tr key={index}>
            <td class="run-query">
              <pre>{statement}</pre>
              {parameters && parameters.length > 0 && <pre class="muted">Parameters: {JSON.stringify(parameters)}</pre>}
              {dataSource !== 'default' && <p class="muted small">On {dataSource}</p>}
              {error !== undefined && <p class="field-error small">{error}</p>}
            </td>
            <td class="run-number">{formatDuration(ms)}</td>
            <td class="run-number">{rowCount?.toLocaleString() ?? '–'}</td>
          </tr>
        ))}
      </Table>
    </>
  );
}
