import type { ComponentChildren, VNode } from 'preact';
import type { RunStatus } from '../api/types.js';

export type Tone = 'neutral' | 'info' | 'success' | 'warning' | 'danger';

export const STATUSES: Record<RunStatus, [label: string, tone: Tone]> = {
  'pending-approval': ['Waiting for approval', 'warning'],
  queued: ['Queued', 'info'],
  running: ['Running', 'info'],
  paused: ['Paused', 'warning'],
  succeeded: ['Succeeded', 'success'],
  failed: ['Failed', 'danger'],
  cancelled: ['Cancelled', 'neutral'],
  'timed-out': ['Timed out', 'danger'],
  interrupted: ['Interrupted', 'danger'],
  rejected: ['Rejected', 'neutral'],
};

export function Badge(props: { tone?: Tone; title?: string; children: ComponentChildren }): VNode {
  return (
    <span class={`badge ${props.tone ?? 'neutral'}`} title={props.title}>
      {props.children}
    </span>
  );
}

export function StatusBadge({ status }: { status: RunStatus }): VNode {
  const [label, tone] = STATUSES[status];
  return <span class={`badge dotted ${tone}`}>{label}</span>;
}
