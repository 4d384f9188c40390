import type { VNode } from 'preact';
import type { Change } from '../api/types.js';
import { Badge, type Tone } from '../kit/badge.js';
import { counted } from '../kit/counted.js';
import { Table } from '../kit/page.js';
import './run.css';

const VERBS: Partial<Record<string, [verb: string, tone: Tone]>> = {
  INSERT: ['added', 'success'],
  UPDATE: ['changed', 'warning'],
  DELETE: ['deleted', 'danger'],
};

/** What a dry run wrote and undid: by table in plain words, and then statement by statement. */
export function Changes({ changes, isPartial = false }: { changes: Change[]; isPartial?: boolean }): VNode {
  return (
    <div class="stack run-changes">
      <p>
        <strong>{headline(changes.length > 0, isPartial)}</strong>
      </p>
      {changes.length > 0 && (
        <ul class="run-tables">
          {groups(changes, placeOf).map(([place, ofTable]) => (
            <li key={place} class="row">
              <span class="run-table-name">{place}</span>
              {groups(ofTable, ({ operation }) => operation).map(([operation, alike]) => (
                <Effect key={operation} operation={operation} changes={alike} />
              ))}
            </li>
          ))}
        </ul>
      )}
      <p class="muted small">
        A dry run undoes what it writes to the database. It cannot undo mail, calls to other systems, files, a script’s
        own memory or used ID numbers.
      </p>
      {changes.length > 0 && (
        <details class="run-details">
          <summary>{counted(changes.length, 'SQL statement')}</summary>
          <Table label="Statements of the dry run" columns={['Statement', 'Rows']}>
            {changes.map(({ statement, rowCount }, index) => (
              <tr key={index}>
                <td>
                  <pre>{statement}</pre>
                </td>
                <td class="run-number">{rowCount?.toLocaleString() ?? '–'}</td>
              </tr>
            ))}
          </Table>
        </details>
      )}
    </div>
  );
}

function headline(hasChanges: boolean, isPartial: boolean): string {
  if (isPartial)
    return `The dry run stopped early. Until then it made ${hasChanges ? 'these changes:' : 'no changes.'}`;
  return `A real run would ${hasChanges ? 'make these changes:' : 'change nothing in the database.'}`;
}

function Effect({ operation, changes }: { operation: string; changes: Change[] }): VNode {
  const [verb, tone] = VERBS[operation] ?? [`affected by ${operation}`, 'neutral'];
  const rows = changes.reduce((sum, { rowCount }) => sum + (rowCount ?? 0), 0);
  const isExact = changes.every(({ rowCount }) => rowCount !== null);
  const atLeast = rows === 0 ? 'Uncounted rows' : `At least ${counted(rows, 'row')}`;
  return (
    <Badge
      tone={isExact && rows === 0 ? 'neutral' : tone}
    >{`${isExact ? counted(rows, 'row') : atLeast} ${verb}`}</Badge>
  );
}

function placeOf({ table, dataSource }: Change): string {
  return `${table ?? 'Elsewhere'}${dataSource === 'default' ? '' : ` (${dataSource})`}`;
}

function groups(changes: Change[], keyOf: (change: Change) => string): [string, Change[]][] {
  return [...new Set(changes.map(keyOf))].map((key) => [key, changes.filter((change) => keyOf(change) === key)]);
}
