import type { ScriptView } from '../../../routes/script-view.js';

export type { Change } from '../../../../database/change-log.js';
export type { ParamIssue } from '../../../../common/errors.js';
export type { Problem } from '../../../../common/problem.js';
export type { ParamInfo, TriggerInfo } from '../../../../execution/script-info.js';
export type * from '../../../../store/records.js';
export type { RunStatus } from '../../../../store/run-status.js';
export type { Permission } from '../../../../options/http-option.js';
export type { CsvPreview } from '../../../routes/csv-preview.js';
export type { Me } from '../../../routes/status.js';

/** A value after its trip through JSON. */
export type Wire<T> = T extends Date ? string : T extends object ? { [K in keyof T]: Wire<T[K]> } : T;

export type Script = Wire<ScriptView>;
