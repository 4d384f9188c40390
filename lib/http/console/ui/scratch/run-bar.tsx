import { FlaskConical, Play, Stamp } from 'lucide-preact';
import type { VNode } from 'preact';
import { Badge, Button } from '../kit/index.js';
import { appCoverage } from '../run/dry-run-note.js';
import { me } from '../shell/session.js';
import { MODIFIER } from './use-shortcut.js';

interface RunBarProps {
  commits: boolean;
  needsApproval: boolean;
  isBusy: boolean;
  onCommits(commits: boolean): void;
  onRun(): void;
}

export function RunBar({ commits, needsApproval, isBusy, onCommits, onRun }: RunBarProps): VNode {
  const { profile } = me();
  const step = commits ? 'Run and commit' : 'Dry run';
  const dryMode = appCoverage().length > 0 ? 'Database changes are rolled back in ' : 'No database is covered in ';
  return (
    <div class={`bench-bar row${commits ? ' commits' : ''}`}>
      <Button
        tone={commits ? 'danger' : 'primary'}
        icon={needsApproval ? Stamp : commits ? Play : FlaskConical}
        title={`${MODIFIER}+Enter`}
        busy={isBusy}
        onClick={onRun}
      >
        {needsApproval ? `${step}…` : step}
      </Button>
      <label class="check">
        <input
          type="checkbox"
          role="switch"
          autocomplete="off"
          checked={commits}
          onChange={(event) => onCommits(event.currentTarget.checked)}
        />
        Commit changes
      </label>
      <p class="bench-mode small" role="status">
        {commits ? 'Changes are real and permanent in ' : dryMode}
        <Badge tone={commits || profile === 'production' ? 'danger' : 'info'}>{profile}</Badge>
      </p>
    </div>
  );
}
