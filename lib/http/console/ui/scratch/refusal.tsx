import type { VNode } from 'preact';
import { ApiError } from '../api/client.js';
import { Button, ErrorNotice, Notice } from '../kit/index.js';
import type { Jump } from '../run/run-error.js';
import './workbench.css';

/** Why the app refused a text, with each problem's place when it does not load. */
export function Refusal({ error, onJump }: { error: Error | undefined; onJump?: Jump }): VNode {
  if (!(error instanceof ApiError && error.details.problems?.length)) return <ErrorNotice error={error} />;
  return (
    <Notice tone="danger">
      <strong>{error.message.split('\n', 1)[0]}</strong>
      <ul class="bench-problems">
        {error.details.problems.map(({ file, line, column, message, sourceLine }, index) => {
          const helper = /(?:^|[\\/])(_[^\\/]*)$/.exec(file)?.[1];
          return (
            <li key={index}>
              {onJump && !helper ? (
                <Button small onClick={() => onJump(line, column)}>
                  Line {line}
                </Button>
              ) : (
                <strong>{helper ? `${helper}, line ${line}` : `Line ${line}`}</strong>
              )}
              <div>
                <p>{message}</p>
                {sourceLine && <pre>{sourceLine}</pre>}
              </div>
            </li>
          );
        })}
      </ul>
    </Notice>
  );
}
