import type { ShutdownTrigger, StartupTrigger } from '../../script/header/header.js';
import { messageOf, StartupFailedError } from '../../common/errors.js';
import type { Pipeline } from '../../execution/pipeline.js';
import type { Registry } from '../../execution/registry.js';
import { revisionOf } from '../../execution/revision.js';
import { isEnabled, type MountedScript } from '../../execution/script.js';
import { disabledReason } from '../../execution/script-info.js';
import type { StartupOutcome } from '../../execution/script-state.js';
import type { Store } from '../../store/store.js';
import { logFailure } from './log-failure.js';

interface Step<T> {
  script: MountedScript;
  trigger: T;
}

type Outcome = StartupOutcome['outcome'];

/** Runs the `@Startup` and `@Shutdown` scripts, one at a time. */
export class LifecycleScripts {
  constructor(
    private readonly registry: Registry,
    private readonly pipeline: Pipeline,
    private readonly store: Store | undefined,
  ) {}

  /** Once `closing` is aborted, no further script starts. */
  async runStartup(closing: AbortSignal): Promise<void> {
    for (const [position, { script, trigger }] of this.steps<StartupTrigger>('startup').entries()) {
      if (closing.aborted) return;
      const { state } = script;
      const begun = performance.now();
      try {
        const outcome = await this.run(script, 'startup');
        const ms = outcome === 'succeeded' ? performance.now() - begun : undefined;
        state.startup = { position, outcome, ms, detail: outcome === 'off' ? disabledReason(script) : undefined };
      } catch (error) {
        state.startup = { position, outcome: 'failed', ms: performance.now() - begun, detail: messageOf(error) };
        logFailure(script, 'at startup', error);
        if (!(trigger.required ?? script.library === 'application')) continue;
        throw new StartupFailedError(
          `The startup script "${script.name}" (${script.file}) failed: ${messageOf(error)}\n` +
            'Fix it, or let the app start without it: @Startup(required = false).',
          { cause: error },
        );
      }
    }
  }

  async runShutdown(): Promise<void> {
    for (const { script } of this.steps<ShutdownTrigger>('shutdown')) {
      await this.run(script, 'shutdown').catch((error: unknown) => logFailure(script, 'at shutdown', error));
    }
  }

  private async run({ name }: MountedScript, trigger: 'startup' | 'shutdown'): Promise<Outcome> {
    // An earlier step may have changed this one, removed it or switched it off.
    const script = this.registry.find(name);
    if (!script || !isEnabled(script) || !script.header.triggers.some(({ kind }) => kind === trigger)) return 'off';
    const work = async (): Promise<void> => {
      script.state.logger.log(`Running at ${trigger}`);
      await this.pipeline.run(script, undefined, undefined, { trigger });
    };
    const isOnce = trigger === 'startup' && script.header.triggers.some((each) => each.kind === trigger && each.once);
    if (isOnce) return this.runOnce(script, work);
    await work();
    return 'succeeded';
  }

  private async runOnce(script: MountedScript, work: () => Promise<void>): Promise<Outcome> {
    const current = revisionOf(script);
    // Without a store, such a script does not load.
    const { ran, revision } = await this.store!.once(script.name, current, work);
    if (ran) return 'succeeded';
    if (revision === current) return 'done-before';
    script.state.logger.warn(
      'Its text has changed since @Startup(once = true) ran it, and it does not run again. ' +
        'To apply the change, run it by hand or give it a new name.',
    );
    return 'done-before';
  }

  /** By order and then by name, which is the registry's own order. */
  private steps<T extends StartupTrigger | ShutdownTrigger>(kind: T['kind']): Step<T>[] {
    const orderOf = ({ trigger }: Step<T>): number => trigger.order ?? Number.MAX_VALUE;
    return this.registry
      .all()
      .flatMap((script) =>
        script.header.triggers
          .filter((trigger): trigger is T => trigger.kind === kind)
          .map((trigger) => ({ script, trigger })),
      )
      .sort((a, b) => Math.sign(orderOf(a) - orderOf(b)));
  }
}
