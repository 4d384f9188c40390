import type { VNode } from 'preact';
import type { RunRecord } from '../api/types.js';

export function ResultView({ run }: { run: RunRecord }): VNode {
  return <pre class="card-body">{JSON.stringify(run.result, null, 2)}</pre>;
}
