import type { Binding } from '../script/injection/binding.js';
import { assertIntercepts } from '../script/injection/resolvers/interceptor.js';
import { ScriptCancelledError } from '../common/errors.js';
import type { Caller } from './access.js';
import type { Execution, TriggerKind } from './execution.js';
import { inputNames } from './script.js';

/** One run, as its interceptors see it. */
export interface Invocation {
  readonly id: string;
  /** The script's name. */
  readonly script: string;
  readonly trigger: TriggerKind;
  /** Undefined for the system. */
  readonly caller: Caller | undefined;
  readonly dryRun: boolean;
  /** Change or replace it before `proceed`. It is checked against the header again. */
  params: Record<string, unknown>;
  /** Shared by the interceptors of this run. */
  readonly contextData: Record<string, unknown>;
  /** Runs the next interceptor, or after the last one the script. */
  proceed(): Promise<unknown>;
}

export interface ScriptInterceptor {
  aroundInvoke(invocation: Invocation): unknown;
}

/** Runs `body` inside the script's interceptors. */
export function intercept(
  run: Execution,
  inputs: unknown[],
  body: (inputs: unknown[]) => Promise<unknown>,
): Promise<unknown> {
  const { script, guard } = run;
  const contextData = {};

  async function enter(position: number, params: Invocation['params']): Promise<unknown> {
    guard.check();
    if (run.isFinished)
      throw new ScriptCancelledError(`The run of "${script.name}" ended before proceed() was called.`);
    const binding = script.interceptors[position];
    if (!binding) return body(script.params.read(params));
    const interceptor = binding.kind === 'constant' ? binding.value : await createFor(run, binding);
    const invocation: Invocation = {
      get id(): string {
        return run.id;
      },
      script: script.name,
      trigger: run.trigger,
      caller: run.caller,
      dryRun: run.dryRun,
      params,
      contextData,
      // A failure that the interceptor forgets to await must not end the process.
      proceed: () => guard.attribute(enter(position + 1, invocation.params)),
    };
    return (interceptor as ScriptInterceptor).aroundInvoke(invocation);
  }

  return enter(0, Object.fromEntries(inputNames(script.header).map((name, index) => [name, inputs[index]])));
}

async function createFor(run: Execution, binding: Extract<Binding, { kind: 'per-run' }>): Promise<unknown> {
  const { value } = await binding.create(run);
  assertIntercepts(binding.name, value);
  return value;
}
