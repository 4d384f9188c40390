// The build makes schemas.generated.ts from these two lists, and doc comments on fields become descriptions.
import type { Change } from '../../database/change-log.js';
import type { TriggerKind } from '../../execution/execution.js';
import type { ParamInfo } from '../../execution/script-info.js';
import type { Completions, Hover } from '../../library/language/answers.js';
import type { Checked } from '../../library/language/live/live-language.js';
import type { ClusterStatus } from '../../runs/cluster/cluster.js';
import type { AuditEntry, LogLine, Page, Revision, Run, RunSummary } from '../../store/records.js';
import type { RunStatus } from '../../store/run-status.js';
import type { ErrorBody } from '../error-body.js';
import type { CsvPreview } from '../routes/csv-preview.js';
import type { ScriptView } from '../routes/script-view.js';
import type { Me, Status } from '../routes/status.js';

/** Leaves room for new kinds of trigger and new settings. */
interface Script extends Omit<ScriptView, 'timeout' | 'triggers' | 'sources'> {
  /** In milliseconds. Null means that the script lifts the limit. */
  timeout?: number | null;
  triggers: { kind: string; [detail: string]: unknown }[];
  /** What set each value. */
  sources: Record<string, unknown>;
}

/** Each has its name in the document. */
export interface Components {
  Script: Script;
  Param: ParamInfo;
  Trigger: TriggerKind;
  RunStatus: RunStatus;
  RunSummary: RunSummary;
  Run: Omit<Run, 'logs'> & { logs: (Omit<LogLine, 'level'> & { level: string })[] };
  Change: Change;
  Revision: Revision;
  AuditEntry: AuditEntry;
  Me: Me;
  Error: ErrorBody;
}

/** Each is written out at its route. */
export interface Answers {
  scripts: { items: Script[] };
  runs: Page<RunSummary>;
  revisions: Page<Revision>;
  audit: Page<AuditEntry>;
  csvPreview: CsvPreview;
  status: Status;
  cluster: ClusterStatus;
  checked: Checked;
  completions: Completions;
  hover: { hover: Hover | null };
}
