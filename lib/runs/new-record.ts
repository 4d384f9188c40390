import { randomUUID } from 'node:crypto';
import { attempt } from '../common/attempt.js';
import { LimitExceededError } from '../common/errors.js';
import { serialise } from '../common/results/serialise.js';
import { disabledError } from '../execution/admission.js';
import { inputWarnings } from '../execution/input-warnings.js';
import type { Pipeline } from '../execution/pipeline.js';
import { revisionOf } from '../execution/revision.js';
import type { Execution } from '../execution/execution.js';
import { inputNames, isEnabled, type MountedScript } from '../execution/script.js';
import { MASK, Secrets } from '../execution/secrets.js';
import type { Run, RunAction } from '../store/records.js';
import { statusAfter } from '../store/run-status.js';
import { coverageOf } from './ending.js';
import { isDirectCall, type RunRequest } from './run-request.js';

type Params = Run['params'];
type Fields = Pick<Run, 'id' | 'trigger' | 'caller' | 'dryRun' | 'params'> & Partial<Run>;

/** The record of a run that has yet to begin. Throws what the pipeline would. */
export function draftRecord(request: RunRequest, { access, limits, transactions }: Pipeline): Run {
  const { script, caller, dryRun, fromCode } = request;
  access.check(script, caller, isDirectCall(request));
  if (!isEnabled(script)) throw disabledError(script);
  assertFits(request.params, `The parameters for "${script.name}" are`, limits.paramsBytes);
  const inputs = script.params.read(request.params);
  const tables = inputs.filter((_, index) => script.header.params[index]?.type === 'Csv');
  for (const rows of tables) assertFits(rows, `As JSON, the CSV rows for "${script.name}" are`, limits.paramsBytes);
  const secrets = Secrets.of(script, inputs, fromCode?.inherited.secrets);
  const named = maskedParams(script, inputs);
  return recordFor(script, {
    id: randomUUID(),
    trigger: fromCode ? 'call' : 'http',
    caller: caller ?? null,
    dryRun,
    coverage: dryRun ? transactions.coverage : null,
    // A request for approval runs from its record, which must then hold the parameters whole.
    params: wholeParams(named, limits.paramsBytes, secrets),
    // The record keeps only the rows, so a run that starts from it could not find these.
    warnings: inputWarnings(script, inputs),
    reason: request.reason === undefined ? null : (secrets?.redact(request.reason) ?? request.reason),
  });
}

/** The record of a run that a trigger or a call has begun. */
export function recordOf(run: Execution, inputs: unknown[], startedAt: Date): Run {
  const { id, script, trigger, caller = null, dryRun, secrets, host } = run;
  const named = maskedParams(script, inputs);
  // A scheduled task resumes from its record. Its parameters are defaults, so the script's size bounds them.
  const params = (trigger === 'schedule' ? wholeParams : boundedParams)(named, host.limits.paramsBytes, secrets);
  const time = startedAt.toISOString();
  const coverage = coverageOf(run);
  const started = { status: statusAfter('queued', 'start'), createdAt: time, startedAt: time };
  return recordFor(script, { id, trigger, caller, dryRun, coverage, params, ...started });
}

function recordFor(script: MountedScript, fields: Fields): Run {
  const isEvaluation = script.library === undefined;
  const source = isEvaluation ? script.text : null;
  return newRecord(isEvaluation ? 'eval' : 'run', script.name, revisionOf(script), { source, ...fields });
}

export function newRecord(action: RunAction, script: string, revision: string, fields: Fields): Run {
  return {
    action,
    script,
    revision,
    reason: null,
    approvedBy: null,
    status: 'queued',
    result: null,
    resultCut: false,
    error: null,
    progress: null,
    changes: null,
    coverage: null,
    warnings: [],
    source: null,
    logs: [],
    createdAt: new Date().toISOString(),
    startedAt: null,
    finishedAt: null,
    ...fields,
  };
}

function maskedParams({ header, secretInputs }: MountedScript, inputs: unknown[]): Params {
  const entries = inputNames(header).map((name, index): [string, unknown] => {
    const value = inputs[index];
    return [name, value !== undefined && secretInputs?.includes(index) ? MASK : value];
  });
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

function wholeParams(params: Params, maxBytes: number, secrets: Secrets | undefined): Params {
  const json = secrets ? undefined : jsonOf(params);
  return json === undefined ? boundedParams(params, maxBytes, secrets) : (JSON.parse(json) as Params);
}

/** One by one, so that no name is redacted and no large value crowds out the others. */
function boundedParams(params: Params, maxBytes: number, secrets: Secrets | undefined): Params {
  const entries = Object.entries(params);
  const share = Math.floor(maxBytes / entries.length);
  return Object.fromEntries(entries.map(([name, value]) => [name, serialise(value, share, secrets?.redact).value]));
}

export function assertFits(value: unknown, subject: string, maxBytes: number): void {
  if (Buffer.byteLength(jsonOf(value) ?? '') <= maxBytes) return;
  const message = `${subject} larger than ${maxBytes} bytes. Send less, or raise limits.paramsBytes.`;
  throw new LimitExceededError('paramsBytes', message);
}

/** Code may pass a cycle or a BigInt. The record then shows what fits. */
function jsonOf(value: unknown): string | undefined {
  return attempt(() => JSON.stringify(value));
}
