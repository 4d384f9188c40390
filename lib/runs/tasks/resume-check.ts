import { ApprovalRequiredError, RunStateError } from '../../common/errors.js';
import { disabledError } from '../../execution/admission.js';
import type { Checkpoint } from '../../execution/checkpoints.js';
import type { Pipeline } from '../../execution/pipeline.js';
import type { Registry } from '../../execution/registry.js';
import { isEnabled, type MountedScript } from '../../execution/script.js';
import type { Run } from '../../store/records.js';
import type { ScriptSnapshot } from '../../store/task-table.js';
import { draftRecord } from '../new-record.js';
import type { ScriptSnapshots } from './script-snapshots.js';

/** A task goes on with the text that it began with, but only if today's rules would let it start. */
export class ResumeCheck {
  constructor(
    private readonly registry: Registry,
    private readonly pipeline: Pipeline,
    private readonly snapshots: ScriptSnapshots,
    private readonly approveSource: boolean,
  ) {}

  /** Gives the script that the run goes on with, or throws why it may not. It changes nothing. */
  async scriptToResume(
    record: Run,
    snapshot: ScriptSnapshot,
    checkpoint: Checkpoint | undefined,
  ): Promise<MountedScript> {
    const current = record.action === 'run' ? this.currentScript(record) : undefined;
    if (current) this.assertMayGoOn(current, record, snapshot);
    const script = await this.snapshots.load(snapshot, record);
    if (!current) this.assertMayGoOn(script, record, snapshot);
    if (checkpoint?.obstacle) throw new RunStateError(`The run cannot be resumed: ${checkpoint.obstacle}`);
    // What the pipeline would refuse later would end the run as failed.
    const { params, caller, dryRun } = record;
    draftRecord(
      { script, params, caller: caller ?? undefined, dryRun, moved: { resumeFrom: undefined } },
      this.pipeline,
    );
    return script;
  }

  /** Whether this app lacks the script, or leaves it out by its profile. Another replica may have it. */
  lacksScript({ action, script: name }: Run): boolean {
    const script = this.registry.find(name);
    return action === 'run' && (!script || script.exclusion !== undefined);
  }

  private currentScript({ script: name }: Run): MountedScript {
    const script = this.registry.find(name);
    if (script) return script;
    throw new RunStateError(
      `The run cannot be resumed: the script "${name}" has been removed, or does not load. Put it back first.`,
    );
  }

  private assertMayGoOn(script: MountedScript, record: Run, { resumedBy }: ScriptSnapshot): void {
    const byHand = resumedBy !== undefined || record.trigger === 'http';
    this.pipeline.access.check(script, resumedBy ?? record.caller ?? undefined, byHand);
    if (!isEnabled(script)) throw disabledError(script);
    const needsApproval = script.security.approval !== undefined || (record.action === 'eval' && this.approveSource);
    if (!needsApproval || record.approvedBy !== null) return;
    throw new ApprovalRequiredError(
      `The run cannot be resumed: "${script.name}" now needs a second person's approval, which this run never had. ` +
        'Ask for a new run.',
    );
  }
}
