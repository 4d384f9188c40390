import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import type { Run } from '../api/types.js';
import { RunCard } from './run-card.js';
import type { Jump } from './run-error.js';
import { useFollower } from './run-follower.js';

interface RunPanelProps {
  id: string;
  /** The record, when the caller has it. That of another run is ignored. */
  initial?: Run;
  /** Called once, also for a run that had already ended. */
  onEnd?(run: Run): void;
  /** Makes an error's position a button. */
  onJump?: Jump;
}

/** A card that follows a run live. */
export function RunPanel({ id, initial, onEnd, onJump }: RunPanelProps): VNode {
  const follower = useFollower(id, initial);
  const { run } = follower.view.value;
  const hasEnded = run !== undefined && run.finishedAt !== null;
  useEffect(() => {
    if (hasEnded) onEnd?.(run);
  }, [id, hasEnded]);
  return <RunCard key={id} follower={follower} onJump={onJump} />;
}
