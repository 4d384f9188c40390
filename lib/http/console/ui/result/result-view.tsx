import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Run } from '../api/types.js';
import { Empty, Notice } from '../kit/index.js';
import { WholeText } from './cell.js';
import { Chart } from './chart.js';
import { Downloads } from './downloads.js';
import { ResultTable } from './result-table.js';
import { ResultTree } from './result-tree.js';
import { isNested, sizeOf, type Fields } from './values.js';
import { present, type View } from './views.js';
import './result.css';

const VIEW_NAMES: Record<View, string> = { table: 'Table', chart: 'Chart', tree: 'Tree' };
const HEADLINE_CHARACTERS = 80;

/** For a run that has succeeded. */
export function ResultView({ run }: { run: Run }): VNode {
  const { result } = run;
  if (result == null) return <Empty title="No result">The script returned nothing.</Empty>;
  if (result === '') return <Empty title="Empty result">The script returned an empty text.</Empty>;
  if (isNested(result) && sizeOf(result) === 0) {
    return (
      <Empty title="Empty result">The script returned an empty {Array.isArray(result) ? 'list' : 'object'}.</Empty>
    );
  }
  return (
    <div class="result stack">
      {run.resultCut && (
        <Notice tone="warning">
          This is only part of the result: the rest was too much to keep. The downloads lack it too, and mark each gap
          with the word “cut”.
        </Notice>
      )}
      {isNested(result) ? <Structured key={run.id} run={run} value={result} /> : <Single run={run} />}
    </div>
  );
}

function Single({ run }: { run: Run }): VNode {
  const text = String(run.result);
  const isShort = text.length <= HEADLINE_CHARACTERS && !text.includes('\n');
  return (
    <>
      <div class="result-bar row">
        {isShort && <p class="result-headline">{text}</p>}
        <Downloads run={run} />
      </div>
      {!isShort && <WholeText text={text} />}
    </>
  );
}

function Structured({ run, value }: { run: Run; value: Fields | unknown[] }): VNode {
  // A run's result never changes, so a reloaded record must not reset the sorting.
  const [{ views, first, grid, plot }] = useState(() => present(value, run.resultCut));
  const [view, setView] = useState(first);
  return (
    <>
      <div class="result-bar row">
        {views.length > 1 && (
          <div class="result-switch" role="group" aria-label="Show as">
            {views.map((one) => (
              <button key={one} type="button" aria-pressed={one === view} onClick={() => setView(one)}>
                {VIEW_NAMES[one]}
              </button>
            ))}
          </div>
        )}
        <Downloads run={run} />
      </div>
      {view === 'table' && <ResultTable grid={grid} />}
      {view === 'chart' && plot && <Chart plot={plot} />}
      {view === 'tree' && <ResultTree value={value} />}
    </>
  );
}
