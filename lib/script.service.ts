import { Inject, Injectable } from '@nestjs/common';
import { InvalidOptionsError } from './common/errors.js';
import { FluidScriptLifecycle } from './lifecycle.js';
import { Edits } from './library/editing/edits.js';
import { EvaluationLoader } from './library/loading/evaluation.js';
import { Libraries } from './library/loading/libraries.js';
import { Approvals, needsApproval } from './runs/approval/approvals.js';
import { Runs } from './runs/runs.js';
import type { Problem } from './common/problem.js';
import { runRequestOf } from './runs/run-request.js';
import { CALL } from './execution/execution.js';
import { Pipeline } from './execution/pipeline.js';
import { Registry } from './execution/registry.js';
import type { RunOptions } from './execution/run-options.js';
import { describeScript, type ScriptInfo } from './execution/script-info.js';
import type { Run } from './store/records.js';

/** Runs, lists and changes the app's scripts. */
@Injectable()
export class ScriptService {
  /** @internal */
  constructor(
    @Inject(FluidScriptLifecycle) private readonly lifecycle: FluidScriptLifecycle,
    @Inject(Registry) private readonly registry: Registry,
    @Inject(Pipeline) private readonly pipeline: Pipeline,
    @Inject(Libraries) private readonly libraries: Libraries,
    @Inject(EvaluationLoader) private readonly evaluations: EvaluationLoader,
    @Inject(Edits) private readonly edits: Edits,
    @Inject(Runs) private readonly runs: Runs,
    @Inject(Approvals) private readonly approvals: Approvals | undefined,
  ) {}

  /** Resolves with the script's value, and rejects with what it threw. */
  run<T = unknown>(name: string, params?: object, options?: RunOptions): Promise<T> {
    if (!this.lifecycle.isLoaded) return this.lifecycle.load().then(() => this.run(name, params, options));
    return this.pipeline.runNamed(name, params, options, CALL) as Promise<T>;
  }

  /** Runs source text, header included. Its triggers are not mounted. */
  async evaluate<T = unknown>(source: string, params?: object, options?: RunOptions): Promise<T> {
    await this.lifecycle.load();
    const script = await this.evaluations.load(source);
    return (await this.pipeline.run(script, params, options, CALL)) as T;
  }

  /** Resolves at once with the run's record, while the script goes on in the background or waits for approval. */
  async start(name: string, params?: object, options: RunOptions = {}): Promise<Run> {
    const { registry, pipeline, runs, approvals } = this;
    if (!this.lifecycle.isLoaded) await this.lifecycle.load();
    const runRequest = runRequestOf(registry.get(name), params, options, pipeline);
    const request = runRequest.caller && { ...runRequest, caller: runRequest.caller };
    if (!request || !needsApproval(request)) return runs.start(runRequest);
    if (approvals) return approvals.request(request);
    throw new InvalidOptionsError('A request for approval waits in the store. Set the `store` or the `http` option.');
  }

  list(): ScriptInfo[] {
    return this.registry.all().map(describeScript);
  }

  describe(name: string): ScriptInfo {
    return describeScript(this.registry.get(name));
  }

  /** What failed to load. */
  problems(): Problem[] {
    return this.libraries.problems();
  }

  /** Writes a script to the user library. Source that does not load is refused, and nothing is written. */
  async save(name: string, source: string): Promise<ScriptInfo> {
    await this.lifecycle.load();
    await this.edits.save(name, source, {});
    return this.describe(name);
  }

  /** Deletes a script from the user library. An application script that it overrode comes back. */
  async remove(name: string): Promise<void> {
    await this.lifecycle.load();
    await this.edits.remove(name, {});
  }

  enable(name: string): Promise<void> {
    return this.setSwitch(name, true);
  }

  disable(name: string): Promise<void> {
    return this.setSwitch(name, false);
  }

  /** Reads both libraries again. */
  async reload(): Promise<void> {
    await this.lifecycle.load();
    await this.libraries.reload();
  }

  private async setSwitch(name: string, on: boolean): Promise<void> {
    // Once loaded, the switch takes effect before this returns, awaited or not.
    if (!this.lifecycle.isLoaded) await this.lifecycle.load();
    await this.edits.setEnabled(name, on, {});
  }
}
