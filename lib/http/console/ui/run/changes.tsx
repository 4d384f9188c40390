import type { VNode } from 'preact';
import { rowsInWords } from '../../../../common/dry-run-words.js';
import type { Change } from '../api/types.js';
import { Badge, counted, Table, type Tone } from '../kit/index.js';
import { appCoverage, DryRunNote } from './dry-run-note.js';
import './run.css';

const VERBS: Partial<Record<string, [verb: string, tone: Tone]>> = {
  INSERT: ['added', 'success'],
  UPDATE: ['changed', 'warning'],
  DELETE: ['deleted', 'danger'],
};

interface ChangesProps {
  changes: Change[];
  /** The dry run's own. A request for approval holds only the changes, so the app's is shown. */
  coverage?: string[] | null;
  isPartial?: boolean;
}

/** What a dry run wrote and undid: by table in plain words, and then statement by statement. */
export function Changes({ changes, coverage = appCoverage(), isPartial = false }: ChangesProps): VNode {
  return (
    <div class="stack run-changes">
      <p>
        <strong>{headline(changes.length > 0, coverage, isPartial)}</strong>
      </p>
      {changes.length > 0 && (
        <ul class="run-tables divided">
          {groupChanges(changes, placeOf).map(([place, ofTable]) => (
            <li key={place} class="row">
              <span class="run-table-name">{place}</span>
              {groupChanges(ofTable, ({ operation }) => operation).map(([operation, alike]) => (
                <Effect key={operation} operation={operation} changes={alike} />
              ))}
            </li>
          ))}
        </ul>
      )}
      <DryRunNote coverage={coverage} />
      {changes.length > 0 && (
        <details class="run-details">
          <summary>{counted(changes.length, 'SQL statement')}</summary>
          <Table label="Statements of the dry run" columns={['Statement', 'Rows']}>
            {changes.map(({ statement, rowCount }, index) => (
              <tr key={index}>
                <td>
                  <pre>{statement}</pre>
                </td>
                <td class="run-number">{rowCount?.toLocaleString() ?? 'Unknown'}</td>
              </tr>
            ))}
          </Table>
        </details>
      )}
    </div>
  );
}

function headline(hasChanges: boolean, coverage: string[] | null, isPartial: boolean): string {
  if (!hasChanges && coverage?.length === 0) return 'The dry run could not see what was changed.';
  const nothing = 'saw no changes in the database that it covers.';
  if (isPartial) return `The dry run stopped early. Until then it ${hasChanges ? 'made these changes:' : nothing}`;
  return hasChanges ? 'A real run would make these changes:' : `The dry run ${nothing}`;
}

function Effect({ operation, changes }: { operation: string; changes: Change[] }): VNode {
  const [verb, tone] = VERBS[operation] ?? [`affected by ${operation}`, 'neutral'];
  const rows = rowsInWords(changes, counted).replace(/^a/, 'A');
  return <Badge tone={changes.every(({ rowCount }) => rowCount === 0) ? 'neutral' : tone}>{`${rows} ${verb}`}</Badge>;
}

function placeOf({ table, dataSource }: Change): string {
  return `${table ?? 'Elsewhere'}${dataSource === 'default' ? '' : ` (${dataSource})`}`;
}

export function groupChanges(changes: Change[], keyOf: (change: Change) => string): [string, Change[]][] {
  return [...new Set(changes.map(keyOf))].map((key) => [key, changes.filter((change) => keyOf(change) === key)]);
}
