import { Crosshair } from 'lucide-preact';
import type { VNode } from 'preact';
import type { Run, RunStatus } from '../api/types.js';
import { Notice } from '../kit/index.js';

export type Jump = (line: number, column: number) => void;

const ENDINGS: Partial<Record<RunStatus, [headline: string, isFault: boolean]>> = {
  failed: ['The run stopped with an error.', true],
  'timed-out': ['The run took longer than it is allowed to, and was stopped.', true],
  interrupted: ['The app stopped before the run had finished.', true],
  cancelled: ['The run was cancelled.', false],
  rejected: ['The request was turned down, so nothing was run.', false],
};

export function RunError({ run: { status, error }, onJump }: { run: Run; onJump?: Jump }): VNode | null {
  const ending = ENDINGS[status];
  if (!ending) return null;
  const [headline, isFault] = ending;
  const { line, column = 1, message, stack } = error ?? {};
  const canJump = isFault && onJump && line !== undefined;
  const jump = canJump
    ? { text: `Go to line ${line}`, icon: Crosshair, onClick: () => onJump(line, column) }
    : undefined;
  return (
    <Notice tone={isFault ? 'danger' : 'info'} action={jump}>
      <strong>{headline}</strong>
      <p>{message}</p>
      {isFault && stack && (
        <details class="run-details">
          <summary>Technical details</summary>
          <pre>{stack}</pre>
        </details>
      )}
    </Notice>
  );
}
