import { Download, ScrollText, SearchX } from 'lucide-preact';
import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Run } from '../api/types.js';
import { Button, Empty, saveFile, SearchBox, VirtualRows } from '../kit/index.js';
import { levelOf, LogRows, logText, type LogRow } from './log-rows.js';

const ROW_HEIGHT = 20;
const MAX_HEIGHT = 400;

const clock = new Intl.DateTimeFormat(undefined, { timeStyle: 'medium', hourCycle: 'h23' });

/** `onUse` is called when the reader uses the log, which should then stay in view. */
export function LogView({ run, onUse }: { run: Run; onUse(): void }): VNode {
  const { id, logs, finishedAt } = run;
  const [filter, setFilter] = useState('');
  const { rows, matches } = useMemo(() => new LogRows(filter), [logs, filter]).catchUp(logs);
  if (logs.length === 0)
    return <Empty icon={ScrollText} title={`Nothing ${finishedAt ? 'was logged' : 'logged yet'}`} />;

  const download = (): void => saveFile(`run-${id}.log`, new Blob([logText(logs)], { type: 'text/plain' }));
  return (
    <div class="run-log" onFocusIn={onUse}>
      <div class="run-log-tools">
        <SearchBox label="Filter the log" value={filter} onChange={setFilter} />
        <span class="muted small nowrap">
          {filter && `${matches.toLocaleString()} of ${logs.length.toLocaleString()}`}
        </span>
        <Button small icon={Download} onClick={download}>
          Download log
        </Button>
      </div>
      {rows.length === 0 ? (
        <Empty icon={SearchX} title="No line matches" />
      ) : (
        <VirtualRows
          key={filter}
          label="Log lines"
          count={rows.length}
          rowHeight={ROW_HEIGHT}
          maxHeight={MAX_HEIGHT}
          follow={finishedAt === null}
          row={(index) => <Row {...rows[index]!} />}
        />
      )}
    </div>
  );
}

function Row({ line, text, isFirst }: LogRow): VNode {
  return (
    <div class="run-line mono" data-level={line.level}>
      <span class="run-line-time" title={line.time}>
        {isFirst && clock.format(new Date(line.time))}
      </span>
      <span class="run-line-level">{isFirst && levelOf(line)}</span>
      <span class="run-line-text">{text}</span>
    </div>
  );
}
