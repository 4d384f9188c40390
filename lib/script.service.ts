import { Inject, Injectable } from '@nestjs/common';
import { Engine } from './engine.js';
import type { Problem } from './common/problem.js';
import { runRequestOf } from './runs/run-request.js';
import { CALL } from './execution/pipeline.js';
import type { RunOptions } from './execution/run-options.js';
import { describeScript, type ScriptInfo } from './execution/script-info.js';
import type { Run } from './store/records.js';

/** Runs, lists and changes the app's scripts. */
@Injectable()
export class ScriptService {
  /** @internal */
  constructor(@Inject(Engine) private readonly engine: Engine) {}

  /** Resolves with the script's value, and rejects with what it threw. */
  run<T = unknown>(name: string, params?: object, options?: RunOptions): Promise<T> {
    const { engine } = this;
    if (!engine.isLoaded) return engine.load().then(() => this.run(name, params, options));
    return engine.pipeline.runNamed(name, params, options, CALL) as Promise<T>;
  }

  /** Runs source text, header included. Its triggers are not mounted. */
  async evaluate<T = unknown>(source: string, params?: object, options?: RunOptions): Promise<T> {
    await this.engine.load();
    const script = await this.engine.loadEvaluation(source);
    return (await this.engine.pipeline.run(script, params, options, CALL)) as T;
  }

  /** Resolves at once with the run's record, while the script goes on in the background or waits for approval. */
  async start(name: string, params?: object, options: RunOptions = {}): Promise<Run> {
    const { registry, pipeline, runs, approvals, isLoaded } = this.engine;
    if (!isLoaded) await this.engine.load();
    const submission = runRequestOf(registry.get(name), params, options, pipeline);
    const request = submission.caller && { ...submission, caller: submission.caller };
    return request && approvals.isNeeded(request) ? approvals.request(request) : runs.start(submission);
  }

  list(): ScriptInfo[] {
    return this.engine.registry.all().map(describeScript);
  }

  describe(name: string): ScriptInfo {
    return describeScript(this.engine.registry.get(name));
  }

  /** What failed to load. */
  problems(): Problem[] {
    return this.engine.libraries.problems();
  }

  /** Writes a script to the user library. Source that does not load is refused, and nothing is written. */
  async save(name: string, source: string): Promise<ScriptInfo> {
    await this.engine.load();
    await this.engine.edits.save(name, source, {});
    return this.describe(name);
  }

  /** Deletes a script from the user library. An application script that it overrode comes back. */
  async remove(name: string): Promise<void> {
    await this.engine.load();
    await this.engine.edits.remove(name, {});
  }

  enable(name: string): Promise<void> {
    return this.setSwitch(name, true);
  }

  disable(name: string): Promise<void> {
    return this.setSwitch(name, false);
  }

  /** Reads both libraries again. */
  async reload(): Promise<void> {
    await this.engine.load();
    await this.engine.libraries.reload();
  }

  private async setSwitch(name: string, on: boolean): Promise<void> {
    // Once loaded, the switch takes effect before this returns, awaited or not.
    if (!this.engine.isLoaded) await this.engine.load();
    await this.engine.edits.setEnabled(name, on, {});
  }
}
