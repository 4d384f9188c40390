import { join } from 'node:path';
import { fileState, type FileState } from './snapshot.js';

const SETTLE_MS = 250;
/** An empty file is most likely truncated and about to be written. */
const EMPTY_SETTLE_MS = 2000;
const CHECK_EVERY_MS = 50;

interface Settling extends FileState {
  dueAt: number;
}

/** Holds each changed file back until it has been quiet, on a clock of its own so that a busy one delays no other. */
export class SettlingFiles {
  private readonly settling = new Map<string, Settling>();
  private rescanDueAt?: number;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly root: string,
    /** Each file's stamp as last reported. */
    private readonly reported: Map<string, string>,
    private readonly report: (changed: string[] | 'everything') => void,
  ) {}

  /** Starts the file's wait, or starts it again. */
  touch(path: string, state: FileState = fileState(join(this.root, path))): void {
    this.settling.set(path, { ...state, dueAt: performance.now() + (state.empty ? EMPTY_SETTLE_MS : SETTLE_MS) });
    this.keepChecking();
  }

  /** Whether the file has an unreported change. It asks the disk, because the event may still be on its way. */
  check(path: string): boolean {
    if (this.settling.has(path)) return true;
    const state = fileState(join(this.root, path));
    if (state.stamp === this.reported.get(path)) return false;
    this.touch(path, state);
    return true;
  }

  /** Picks up the changes that no event announced. */
  compareWith(stamps: Map<string, string>): void {
    for (const path of new Set([...stamps.keys(), ...this.reported.keys()])) {
      if (stamps.get(path) !== this.reported.get(path)) this.check(path);
    }
  }

  requestRescan(): void {
    this.rescanDueAt ??= performance.now() + SETTLE_MS;
    this.keepChecking();
  }

  clear(): void {
    clearInterval(this.timer);
    this.timer = undefined;
    this.rescanDueAt = undefined;
    this.settling.clear();
  }

  private keepChecking(): void {
    this.timer ??= setInterval(() => this.reportSettled(), CHECK_EVERY_MS).unref();
  }

  private reportSettled(): void {
    const now = performance.now();
    const settled = this.takeSettled(now);
    const rescan = this.rescanDueAt !== undefined && this.rescanDueAt <= now;
    if (rescan) this.rescanDueAt = undefined;
    if (this.settling.size === 0 && this.rescanDueAt === undefined) this.clear();
    if (settled.length > 0) this.report(settled);
    if (rescan) this.report('everything');
  }

  private takeSettled(now: number): string[] {
    const settled: string[] = [];
    for (const [path, { stamp, dueAt }] of this.settling) {
      if (dueAt > now) continue;
      // Silence alone proves nothing: events get lost, and after a stall this timer runs before they are read.
      const state = fileState(join(this.root, path));
      if (state.stamp !== stamp) {
        this.touch(path, state);
        continue;
      }
      this.settling.delete(path);
      if (stamp === undefined) this.reported.delete(path);
      else this.reported.set(path, stamp);
      settled.push(path);
    }
    return settled.toSorted();
  }
}
