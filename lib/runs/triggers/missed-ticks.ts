import { Mutex } from '../../common/mutex.js';
import type { Timetable } from '../../script/schedule/timetable.js';
import type { TickTable } from '../../store/tick-table.js';

/** Another replica may be about to record a tick that has just fallen due. */
const REPLICA_DELAY_MS = 3000;
export const MAX_COUNTED = 1000;

export interface Gap {
  count: number;
  /** When the last of the counted ticks was due. */
  lastDueAt: number;
  wasDown: boolean;
  /** Whether it was found by a tick, which is about to run. */
  isTicking: boolean;
}

/** Finds the ticks of one schedule that no process ran, because the app was down or stalled. */
export class MissedTicks {
  /** Set while the time after it has not been looked at. */
  private uncheckedSince: number | undefined;
  private timer: NodeJS.Timeout | undefined;
  private readonly mutex = new Mutex();

  constructor(
    private readonly name: string,
    private readonly timetable: Timetable,
    /** Without it, only stalls are found. */
    private readonly table: TickTable | undefined,
    private readonly isShared: boolean,
    private readonly report: (gap: Gap) => void,
  ) {}

  /** A schedule that is added or switched on later than the boot has missed nothing. */
  start(isBoot: boolean): void {
    if (isBoot) this.checkSince(-Infinity);
    else this.record(Date.now(), false);
  }

  ticked(dueAt: number): void {
    this.record(dueAt, true);
    if (Number(this.timetable.next(new Date(dueAt))) <= Date.now()) this.checkSince(dueAt);
  }

  stop(): void {
    clearTimeout(this.timer);
  }

  private checkSince(since: number): void {
    const now = Date.now();
    this.uncheckedSince = since;
    this.stop();
    if (this.isShared) this.timer = setTimeout(() => this.record(now, false), REPLICA_DELAY_MS).unref();
    else this.record(now, false);
  }

  private record(until: number, isTicking: boolean): void {
    const since = this.uncheckedSince;
    this.uncheckedSince = undefined;
    void this.mutex.run(async () => {
      // Triggers go on while the store is down.
      const recorded = await this.table?.advance(this.name, until).catch(() => undefined);
      if (since === undefined || (recorded === undefined && (this.isShared || since === -Infinity))) return;
      const gap = { count: 0, lastDueAt: Math.max(since, recorded ?? since), wasDown: since === -Infinity, isTicking };
      while (gap.count < MAX_COUNTED) {
        const next = Number(this.timetable.next(new Date(gap.lastDueAt)));
        if (!(isTicking ? next < until : next <= until)) break;
        gap.count += 1;
        gap.lastDueAt = next;
      }
      if (gap.count > 0) this.report(gap);
    });
  }
}
