import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { RunError, Run } from '../api/types.js';
import { useAction } from '../api/use-action.js';
import { CodeEditor } from '../editor/lazy.js';
import type { Position } from '../editor/props.js';
import { Card } from '../kit/index.js';
import { route } from '../shell/route.js';
import { me } from '../shell/session.js';
import { needsApproval } from '../tasks/traits.js';
import { ReasonDialog } from './reason-dialog.js';
import { Refusal } from './refusal.js';
import { RunBar } from './run-bar.js';
import { RunOutput } from './run-output.js';
import { useRunner, type Runnable } from './use-runner.js';
import { useShortcut } from './use-shortcut.js';
import './workbench.css';

const EDITOR_HEIGHT = 420;

interface WorkbenchProps extends Runnable {
  label: string;
  /** A library script's name. */
  name?: string;
  /** Without it, the text is read-only. */
  onChange?(text: string): void;
  /** Why the text cannot be run. */
  disabledReason?: string;
  /** Why the text was not saved. */
  saveError?: Error;
  /** It stays mounted while hidden, which keeps the editor's undo history. */
  isHidden?: boolean;
}

/** An editor, with all that it takes to run its text. */
export function Workbench(props: WorkbenchProps): VNode {
  const { label, name, text, saved, onChange, disabledReason, isHidden } = props;
  const runner = useRunner(props);
  const [commits, setCommits] = useState(false);
  const [asking, setAsking] = useState<{ params: Record<string, unknown> }>();
  const [failure, setFailure] = useState<RunError & { line: number }>();
  const [jumpTo, setJumpTo] = useState<Position>();
  const jump = (line: number, column: number): void => setJumpTo({ line, column });
  const asks = saved ? needsApproval(saved, !commits) : me().approveSource;
  const isTextOfRun = runner.started?.text === text;

  const running = useAction(async () => {
    setFailure(undefined);
    const params = await runner.read();
    if (params && asks) setAsking({ params });
    else if (params) await runner.start({ params, dryRun: !commits });
  });
  useShortcut('enter', () => !disabledReason && !isHidden && running.start());

  const { line, column } = route.value.query;
  useEffect(() => {
    if (Number(line) >= 1) jump(parseInt(line!), parseInt(column ?? '') || 1);
  }, [line, column]);

  function showFailure({ id, error }: Run): void {
    if (error?.line === undefined || id !== runner.started?.run.id || !isTextOfRun) return;
    setFailure({ ...error, line: error.line });
    jump(error.line, error.column ?? 1);
  }

  return (
    <div class="bench" hidden={isHidden}>
      <Card flush>
        {disabledReason ? (
          <p class="bench-bar muted">{disabledReason}</p>
        ) : (
          <RunBar
            commits={commits}
            needsApproval={asks}
            isBusy={running.isBusy}
            onCommits={setCommits}
            onRun={running.start}
          />
        )}
        <CodeEditor
          label={label}
          value={text}
          onChange={onChange}
          readOnly={!onChange}
          language={onChange && { name }}
          onParams={runner.setParams}
          errorAt={isTextOfRun ? failure : undefined}
          jumpTo={jumpTo}
          minHeight={EDITOR_HEIGHT}
        />
      </Card>
      <div class="bench-side stack">
        <Refusal error={props.saveError} onJump={jump} />
        <Refusal error={running.error} onJump={jump} />
        <RunOutput runner={runner} canRun={!disabledReason} onEnd={showFailure} onJump={jump} />
      </div>
      {asking && (
        <ReasonDialog
          needsApproval
          title={commits ? `Ask for approval to commit in ${me().profile}?` : 'Ask for approval of a dry run?'}
          tone={commits ? 'danger' : 'primary'}
          onConfirm={(reason) => runner.start({ ...asking, dryRun: !commits, reason })}
          onClose={() => setAsking(undefined)}
        />
      )}
    </div>
  );
}
