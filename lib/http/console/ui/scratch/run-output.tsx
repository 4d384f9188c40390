import { FlaskConical } from 'lucide-preact';
import type { VNode } from 'preact';
import type { Run } from '../api/types.js';
import { ParamFields } from '../form/param-form.js';
import { Card, Empty } from '../kit/index.js';
import { DryRunNote } from '../run/dry-run-note.js';
import type { Jump } from '../run/run-error.js';
import { RunPanel } from '../run/run-panel.js';
import { route } from '../shell/route.js';
import type { Runner } from './use-runner.js';
import { MODIFIER } from './use-shortcut.js';

interface RunOutputProps {
  runner: Runner;
  canRun: boolean;
  onEnd(run: Run): void;
  onJump: Jump;
}

/** The parameters' form, and the run that the address names. */
export function RunOutput({ runner, canRun, onEnd, onJump }: RunOutputProps): VNode {
  const { params, values, issues, started, setValues } = runner;
  const id = route.value.query.run;
  return (
    <>
      {canRun && params.length > 0 && (
        <Card title="Parameters">
          <ParamFields params={params} values={values} issues={issues} onChange={setValues} />
        </Card>
      )}
      {id && <RunPanel key={id} id={id} initial={started?.run} onEnd={onEnd} onJump={onJump} />}
      {!id && canRun && (
        <Card flush>
          <Empty title="Nothing has run yet" icon={FlaskConical}>
            Press <kbd>{MODIFIER}+Enter</kbd> to see the result, the log and the SQL here.
          </Empty>
          <div class="card-body">
            <DryRunNote />
          </div>
        </Card>
      )}
    </>
  );
}
