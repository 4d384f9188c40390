import { ApprovalRequiredError, RunStateError } from '../../common/errors.js';
import type { Access, Caller } from '../../execution/access.js';
import { disabledError } from '../../execution/admission.js';
import type { Registry } from '../../execution/registry.js';
import { isEnabled, type MountedScript } from '../../execution/script.js';
import type { Run } from '../../store/records.js';
import type { ScriptSnapshot } from '../../store/task-table.js';
import type { Runs } from '../runs.js';
import type { ScriptSnapshots } from './script-snapshots.js';

/** A task goes on with the text that it began with, but only if today's rules would let it start. */
export class ResumeCheck {
  constructor(
    private readonly registry: Registry,
    private readonly access: Access,
    private readonly snapshots: ScriptSnapshots,
    private readonly runs: Runs,
    private readonly approveSource: boolean,
  ) {}

  /** Throws why `by` may not resume the run. It changes nothing. */
  async assertAllowed(record: Run, snapshot: ScriptSnapshot, by: Caller): Promise<void> {
    const current = record.action === 'run' ? this.currentScript(record) : undefined;
    if (current) assertMayGoOn(current, record, this.access, by);
    const script = await this.snapshots.load(snapshot, record);
    if (!current) assertMayGoOn(script, record, this.access, by, record.action === 'eval' && this.approveSource);
    // What the pipeline would refuse later would end the run as failed.
    const { params, caller, dryRun } = record;
    this.runs.draft({ script, params, caller: caller ?? undefined, dryRun, moved: { resumeFrom: undefined } });
  }

  private currentScript({ script: name }: Run): MountedScript {
    const script = this.registry.find(name);
    if (script) return script;
    throw new RunStateError(
      `The run cannot be resumed: the script "${name}" has been removed, or does not load. Put it back first.`,
    );
  }
}

/** `by` is undefined for the system. */
export function assertMayGoOn(
  script: MountedScript,
  { approvedBy }: Run,
  access: Access,
  by: Caller | undefined,
  approveSource: boolean = false,
): void {
  access.check(script, by, by !== undefined);
  if (!isEnabled(script)) throw disabledError(script);
  const needsApproval = script.security.approval !== undefined || approveSource;
  if (!needsApproval || approvedBy !== null) return;
  throw new ApprovalRequiredError(
    `The run cannot be resumed: "${script.name}" now needs a second person's approval, which this run never had. ` +
      'Ask for a new run.',
  );
}
