import type { SchedulerRegistry } from '@nestjs/schedule';
import { counted } from '../../common/counted.js';
import { DeferredJob } from '../../common/deferred-job.js';
import type { Pipeline } from '../../execution/pipeline.js';
import type { Registry } from '../../execution/registry.js';
import { isEnabled, keyOf, type MountedScript } from '../../execution/script.js';
import { createTimetableJob, type RegistryCronJob } from '../../script/schedule/timetable-job.js';
import type { Timetable } from '../../script/schedule/timetable.js';
import type { TickTable } from '../../store/tick-table.js';
import { logFailure } from './log-failure.js';
import { MAX_COUNTED, MissedTicks, type Gap } from './missed-ticks.js';

const READ_SKIPS_EVERY_MS = 2000;

/** With `isLocal`, another replica may have run the tick. */
export type Skip = (why: string, isLocal?: boolean) => void;

interface MountedJobs {
  /** Equal for two versions of a script that tick at the same times. */
  signature: string;
  jobs: Map<string, ReturnType<typeof createTimetableJob>>;
  missed: MissedTicks[];
}

/** Decides which replica of a cluster runs a tick. */
export interface TickArbiter {
  /** Calls `run` on one replica at most, and never rejects. */
  share(script: string, dueAt: number, run: () => Promise<unknown>, skip: Skip): Promise<void>;
}

/** Keeps a job in Nest's `SchedulerRegistry` for each `@Schedule` of each enabled script. */
export class ScheduleTrigger {
  private readonly mounted = new Map<string, MountedJobs>();
  private unsubscribe: (() => void) | undefined;
  private readonly reading = new DeferredJob(() => this.readSkips());

  constructor(
    private readonly registry: Registry,
    private readonly pipeline: Pipeline,
    private readonly scheduler: SchedulerRegistry,
    private readonly arbiter: TickArbiter | undefined,
    private readonly tasks: { hasUnfinishedTick(script: string): Promise<boolean> } | undefined,
    private readonly ticks: TickTable | undefined,
  ) {}

  start(): void {
    this.unsubscribe = this.registry.subscribe((previous, current) => {
      const script = current ?? previous!;
      const isOn = current !== undefined && isEnabled(current);
      this.update(keyOf(script.name), isOn ? current : undefined);
      // The time in which it is switched off or deleted is no downtime. Another profile may still be running it.
      if (isOn || script.exclusion !== undefined) return;
      for (const timetable of script.timetables) this.ticks?.forget(nameOf(script, timetable)).catch(() => {});
    });
  }

  stop(): void {
    this.unsubscribe?.();
    void this.reading.close();
    for (const key of this.mounted.keys()) this.update(key, undefined);
  }

  private update(key: string, script: MountedScript | undefined): void {
    const timetables = script?.timetables ?? [];
    const signature = timetables.map(({ cron, zone }) => `${script?.name} ${cron} ${zone}`).join('\n');
    const before = this.mounted.get(key);
    // An edit that keeps the times keeps the jobs, so that no tick falls between the old and the new.
    if (signature === (before?.signature ?? '')) return;

    for (const [name, job] of before?.jobs ?? []) {
      void job.stop();
      if (this.scheduler.getCronJobs().get(name) === job) this.scheduler.deleteCronJob(name);
    }
    for (const each of before?.missed ?? []) each.stop();
    this.mounted.delete(key);
    if (this.arbiter) this.reading.runWithin(0);
    if (!script || timetables.length === 0) return;

    const jobs: MountedJobs['jobs'] = new Map();
    const missed = timetables.map((timetable, index) => this.watchForMissed(script, timetable, index));
    for (const [index, timetable] of timetables.entries()) {
      const name = `script.${script.name}${index === 0 ? '' : `#${index + 1}`}`;
      const job: RegistryCronJob = createTimetableJob(timetable, () => {
        const dueAt = job.lastDate() ?? new Date();
        missed[index]!.ticked(dueAt.getTime());
        void this.tick(key, index, dueAt);
      });
      jobs.set(name, job);
      if (!this.scheduler.doesExist('cron', name)) this.scheduler.addCronJob(name, job);
      job.start();
    }
    this.mounted.set(key, { signature, jobs, missed });
  }

  private watchForMissed(script: MountedScript, timetable: Timetable, index: number): MissedTicks {
    const isPerNode = this.arbiter !== undefined && scheduleAt(script, index)?.isPerNode === true;
    const isShared = this.arbiter !== undefined && !isPerNode;
    const report = (gap: Gap): void => this.reportMissed(keyOf(script.name), index, gap);
    const missed = new MissedTicks(
      nameOf(script, timetable),
      timetable,
      isPerNode ? undefined : this.ticks,
      isShared,
      report,
    );
    // The registry tells of the scripts that it has before `subscribe` returns.
    missed.start(this.unsubscribe === undefined);
    return missed;
  }

  private reportMissed(key: string, index: number, { count, lastDueAt, wasDown, isTicking }: Gap): void {
    const script = this.registry.find(key);
    if (!script || !this.mounted.has(key)) return;
    const makesUp = wasDown && !isTicking && scheduleAt(script, index)?.isPersistent;
    this.countSkips(script, index, count, (table, name) => table.addMissed(name, count));
    script.state.logger.warn(
      `Missed ${count === MAX_COUNTED ? 'at least ' : ''}${counted(count, 'tick')} while the app was ` +
        `${wasDown ? 'down' : 'stalled'}.${makesUp ? ' One is made up now.' : ''}`,
    );
    if (makesUp) void this.tick(key, index, new Date(lastDueAt));
  }

  /** The store counts for a schedule that replicas share, so that each of them shows the same number. */
  private countSkips(
    script: MountedScript,
    index: number,
    count: number,
    store?: (table: TickTable, name: string) => Promise<void>,
  ): void {
    const { skips } = script.state;
    const keepHere = (): void => void (skips.unstored += count);
    skips.here += count;
    if (!store || !this.arbiter || scheduleAt(script, index)?.isPerNode) return keepHere();
    store(this.ticks!, nameOf(script, script.timetables[index]!)).then(() => this.reading.runWithin(0), keepHere);
  }

  private async readSkips(): Promise<void> {
    // While the store is down, the last counts stay.
    const skippedOf = await this.ticks!.skipped().catch(() => undefined);
    if (this.mounted.size > 0) this.reading.runWithin(READ_SKIPS_EVERY_MS);
    if (!skippedOf) return;
    for (const script of this.registry.all()) {
      script.state.skips.stored = script.timetables.reduce((sum, each) => sum + skippedOf(nameOf(script, each)), 0);
    }
  }

  private async tick(key: string, index: number, dueAt: Date): Promise<void> {
    const script = this.registry.find(key);
    if (!script) return;
    const { state } = script;
    const skip: Skip = (why, isLocal) => {
      this.countSkips(script, index, 1, isLocal ? undefined : (table, name) => table.addSkipped(name, dueAt.getTime()));
      state.logger.warn(`Skipped a tick, because ${why} (${state.skips.here} so far).`);
    };
    const run = async (): Promise<void> => {
      if (state.ticking) return skip('the previous one is still running');
      state.ticking = true;
      await this.pipeline
        .run(script, undefined, undefined, { trigger: 'schedule' })
        .catch((error: unknown) => logFailure(script, 'on schedule', error))
        .finally(() => (state.ticking = false));
    };
    if (this.arbiter && scheduleAt(script, index)?.isPerNode) return run();
    // Spares other scripts' ticks a wait for the store.
    if (this.tasks && script.program.mayWalk) {
      if (await this.tasks.hasUnfinishedTick(script.name)) return skip('an earlier one is a task that has not ended');
      if (!this.mounted.has(key)) return;
    }
    await (this.arbiter ? this.arbiter.share(script.name, dueAt.getTime(), run, skip) : run());
  }
}

function scheduleAt(
  { header }: MountedScript,
  index: number,
): { isPerNode?: boolean; isPersistent?: boolean } | undefined {
  return header.triggers.filter((trigger) => trigger.kind === 'schedule')[index];
}

function nameOf({ name }: MountedScript, { cron, zone }: Timetable): string {
  return `${keyOf(name)} ${cron} ${zone}`;
}
