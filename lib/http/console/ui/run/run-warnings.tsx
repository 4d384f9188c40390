import type { VNode } from 'preact';
import type { Run } from '../api/types.js';
import { Notice } from '../kit/states.js';

export function RunWarnings({ run }: { run: Run }): VNode {
  return (
    <>
      {run.warnings.map(({ code, message, line }) => (
        <Notice key={code} tone="warning">
          {message}
          <p class="small">
            <code>{code}</code>
            {line !== undefined && `, line ${line}`}
          </p>
        </Notice>
      ))}
    </>
  );
}
