import type { SchedulerRegistry } from '@nestjs/schedule';
import { CronJob, CronTime } from 'cron';
import { attempt } from '../../common/attempt.js';
import { inRootContext } from '../../common/root-context.js';
import type { Timetable } from './timetable.js';

/** Nest pins its own copy of `cron`. The class is the same in use, but its private members make it another type. */
export type RegistryCronJob = Parameters<SchedulerRegistry['addCronJob']>[1];

type DateTime = ReturnType<CronTime['getNextDateFrom']>;

/** Timers overflow after 25 days, and notice neither a corrected clock nor a suspended machine. */
const MAX_WAIT_MS = 60_000;
const ANY_TIME = '* * * * *';

/** A job, not yet started, that ticks when the timetable says. `onTick` must report its own failures. */
export function createTimetableJob(timetable: Timetable, onTick: () => void): RegistryCronJob {
  return new TimetableJob(timetable, onTick) as unknown as RegistryCronJob;
}

/** Makes `nextDate`, `nextDates` and `cronTime` answer from the timetable. */
class TimetableTime extends CronTime {
  constructor(readonly timetable: Timetable) {
    super(ANY_TIME, timetable.zone);
    this.source = timetable.cron;
  }

  override getNextDateFrom(start: Parameters<CronTime['getNextDateFrom']>[0]): DateTime {
    const next = this.timetable.next(new Date(start.valueOf()));
    if (!next) throw new Error(`The schedule "${this.timetable.cron}" has no further run.`);
    // This yields a Luxon date from the very copy of Luxon that `cron` uses.
    return (new CronTime(next, 'UTC').source as DateTime).setZone(this.timetable.zone);
  }

  override toString(): string {
    return this.timetable.cron;
  }

  override toJSON(): string[] {
    return this.timetable.cron.trim().split(/\s+/);
  }
}

/** Does its own waiting, because CronJob's writes to the console when it is late and can throw from its timer. */
class TimetableJob extends CronJob {
  private timer?: NodeJS.Timeout;
  private nextDueAt = Infinity;
  private lastDueAt = -Infinity;

  constructor(timetable: Timetable, onTick: () => void) {
    super(ANY_TIME, onTick, null, false, 'UTC');
    this.cronTime = new TimetableTime(timetable);
    this.errorHandler = (): void => {};
  }

  override get isActive(): boolean {
    return this.timer !== undefined;
  }

  override start(): void {
    if (this.isActive) return;
    this.waitForNext();
    // Each timer passes its async context to the next, and this one has that of whoever saved or enabled the script.
    void inRootContext(() => {
      if (!this.isActive) return;
      clearTimeout(this.timer);
      this.waitUntil(this.nextDueAt);
    });
  }

  override stop(): undefined {
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  /** Unlike the original, it accepts a CronTime from any copy of `cron`. */
  override setTime(time: CronTime): void {
    const wasActive = this.isActive;
    this.stop();
    this.cronTime = time;
    if (wasActive) this.start();
  }

  private waitForNext(): void {
    // Counting from now drops the further ticks that a stall missed. The last tick guards against a clock set back.
    const dueAt = this.nextAfter(Math.max(Date.now(), this.lastDueAt));
    if (dueAt === undefined) this.stop();
    else this.waitUntil(dueAt);
  }

  private nextAfter(after: number): number | undefined {
    const time = this.cronTime;
    // A CronTime throws to say that it has no further date.
    const next = attempt(() =>
      time instanceof TimetableTime ? time.timetable.next(new Date(after)) : time.sendAt().toJSDate(),
    );
    return next && next.getTime() > after ? next.getTime() : undefined;
  }

  private waitUntil(dueAt: number): void {
    this.nextDueAt = dueAt;
    this.timer = setTimeout(() => this.wake(dueAt), Math.max(1, Math.min(dueAt - Date.now(), MAX_WAIT_MS)));
    if (this.unrefTimeout) this.timer.unref();
  }

  private wake(dueAt: number): void {
    if (Date.now() < dueAt) return this.waitUntil(dueAt);
    this.lastDueAt = dueAt;
    this.lastExecution = new Date(dueAt);
    // Before the tick, so that the tick can stop the job.
    this.waitForNext();
    void this.fireOnTick();
  }
}
