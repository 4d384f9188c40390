import type { VNode } from 'preact';
import { href } from '../shell/route.js';
import { can } from '../shell/session.js';

/** What the app calls an evaluation that has no `@Name`. */
export const UNNAMED_EVALUATION = 'evaluation';

/** Leads to the script's text or else to its task, as far as the caller may go. */
export function ScriptLink({ name }: { name: string }): VNode {
  if (!can('view')) return <span class="history-name">{name}</span>;
  return (
    <a class="history-name" href={href(can('edit', 'approve') ? 'scripts' : 'tasks', name)}>
      {name}
    </a>
  );
}
