import { performance } from 'node:perf_hooks';
import { getHeapSpaceStatistics, getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { resourceLimits } from 'node:worker_threads';
import { turnClock } from '../guard/turn-clock.js';
import { isLarger } from './value-size.js';

const MIB = 2 ** 20;
const READING_INTERVAL_MS = 2;
/** V8 ends the process when an array's store, which grows by half each time, would pass 1 GiB. */
const LAST_ARRAY_BYTES = (1024 * MIB) / 1.5;

/** The rest are shares of the heap's limit. A run that has added less than this is never stopped. */
const LEAST_GROWTH = 0.04;
/** V8 ends the process after four full collections in quick succession that leave more than this. */
const CROWDED = 0.8;
/** A run that is plainly the cause is stopped this far short of its share, which by default is where V8 may give up. */
const MARGIN = 0.05;
const QUICK_MS_PER_MIB = 4;
/** From this far below its share, a run that grows steadily is read each time that it reads the clock. */
const CLOSE_WATCH = 0.25;
const STEP = 0.005;
const STEADY_STEPS = 8;
const STEADY_JUMPS = 4;
/** Collections that find only garbage get a small part of the time. More would stall the app, and make V8 give up. */
const REST_FACTOR = 8;

/** In bytes, garbage included. */
interface Reading {
  used: number;
  /** Without the small objects that were made since the last collection. */
  settled: number;
  /** Falls only in a full collection. */
  old: number;
  /** In objects so large that V8 keeps them apart, such as the store of a long array. */
  large: number;
  newLarge: number;
}

/** What the heap has done while one run was going. */
class Growth {
  lowest = Infinity;
  lowestLarge = Infinity;
  /** What was added while the run held the event loop, or was handed to it. All that is freed is taken off, whoever made it. */
  own = 0;
  /** What the run's last await gave it, until the next reading. */
  received: unknown = undefined;
  isWatchedClosely = false;
  highest = 0;
  /** How often the heap reached a new height. */
  steps = 0;
  largestJump = MIB / 2;
  /** How often large objects grew by more than ever before, as they do when an array or a Map moves to a larger store. */
  jumps = 0;

  get isSteady(): boolean {
    return this.steps >= STEADY_STEPS;
  }
}

export interface HeapExcess {
  usedBytes: number;
  limitBytes: number;
  /** True when the heap is below its share, but has no room for the next store of an array or a Map. */
  isForeseen: boolean;
}

/**
 * Finds the run that is filling the heap. V8 does not say who holds memory, so this goes by when the heap grows.
 * Before it blames a run, it collects the garbage.
 */
class HeapWatch {
  /** By `performance.now()`. */
  nextReading = 0;
  private readonly growths = new WeakMap<object, Growth>();
  private last: Reading = { used: 0, settled: 0, old: 0, large: 0, newLarge: 0 };
  /** Of the run that was read last, until the event loop has gone on to other work. */
  private lastGrowth: Growth | undefined = undefined;
  private lastTurn = -1;
  /** What was left after the last collection that cleared a run, unless less has been seen since. */
  private live = 0;
  private crowdedCollections = 0;
  private lastCollection = 0;
  private restUntil = 0;
  private lazyLimit: number | undefined = undefined;

  get limit(): number {
    return (this.lazyLimit ??= oldSpaceLimit());
  }

  /** Gives something when the run must be stopped. */
  check(run: object, share: number, now: number): HeapExcess | undefined {
    this.nextReading = now + READING_INTERVAL_MS;
    if (share >= 1) return undefined;
    let growth = this.growths.get(run);
    if (!growth) this.growths.set(run, (growth = new Growth()));
    const isOwnTurn = growth === this.lastGrowth && turnClock.turn === this.lastTurn;
    const before = this.last;
    this.read(growth, isOwnTurn || this.wasReceived(growth));
    growth.received = undefined;
    if (this.last.old < before.old) this.countCollection(share, now);
    growth.isWatchedClosely = growth.isSteady && this.last.settled > (share - CLOSE_WATCH) * this.limit;
    if (growth.isWatchedClosely) this.nextReading = now;
    const isForeseen = this.outgrowsStore(growth, before, isOwnTurn);
    if (!isForeseen && !this.fillsHeap(growth, share)) return undefined;
    this.live = this.crowdedCollections = 0;
    return { usedBytes: this.last.used, limitBytes: this.limit, isForeseen };
  }

  /** A page of rows is made in other turns than the run's own, and counts as the run's when it gets it. */
  awaitListenerFor(run: object): ((promise: Promise<unknown>) => void) | undefined {
    const growth = this.growths.get(run);
    if (!growth?.isWatchedClosely) return undefined;
    return (promise) =>
      void promise.then(
        (value) => (growth.received = value),
        () => {},
      );
  }

  /** Whether what the run has been given is large enough to have caused the growth. V8 counts in lumps. */
  private wasReceived({ received }: Growth): boolean {
    return received !== undefined && isLarger(received, Math.min((readHeap().used - this.last.used) / 100, MIB / 32));
  }

  private read(growth: Growth, isOwn: boolean): void {
    const reading = readHeap();
    const change = reading.used - this.last.used;
    if (isOwn || change < 0) growth.own = Math.max(0, growth.own + change);
    growth.lowest = Math.min(growth.lowest, reading.used);
    growth.lowestLarge = Math.min(growth.lowestLarge, reading.large);
    if (reading.settled > growth.highest + STEP * this.limit) {
      growth.highest = reading.settled;
      growth.steps += 1;
    }
    this.live = Math.min(this.live, reading.used);
    this.last = reading;
    if (!this.lastGrowth) process.nextTick(() => (this.lastGrowth = undefined));
    this.lastGrowth = growth;
    this.lastTurn = turnClock.turn;
  }

  private countCollection(share: number, now: number): void {
    const isQuick = now - this.lastCollection < (QUICK_MS_PER_MIB * this.limit) / MIB;
    this.lastCollection = now;
    if (this.last.settled < Math.max(CROWDED, share - MARGIN) * this.limit) this.crowdedCollections = 0;
    else this.crowdedCollections = isQuick ? this.crowdedCollections + 1 : 1;
  }

  private collect(growth: Growth, type: 'minor' | 'major'): void {
    collectGarbage(type);
    this.read(growth, true);
  }

  /** A full Map or array takes a new store of up to twice the size in one allocation, which nothing can interrupt. */
  private outgrowsStore(growth: Growth, before: Reading, isOwnTurn: boolean): boolean {
    const { limit } = this;
    const { used, large, newLarge } = this.last;
    const wasCollected = large - before.large !== newLarge - before.newLarge && newLarge !== before.newLarge;
    const jump = Math.max(large - before.large, wasCollected ? newLarge : 0);
    if (jump < growth.largestJump * 1.2) return false;
    growth.largestJump = jump;
    if (++growth.jumps < STEADY_JUMPS || jump < limit / (isOwnTurn ? 16 : 6)) return false;
    if (jump > LAST_ARRAY_BYTES) return true;
    // The jump looks smaller than it was if older stores were freed meanwhile.
    if (used + 4 * jump < limit) return false;
    // V8 lets a new store pass the limit, and ends the process at the next collection.
    if (used - jump / 2 > limit) return true;
    this.collect(growth, 'major');
    const store = Math.min(2 * jump, this.last.large - growth.lowestLarge);
    return this.last.used + 2 * store > limit;
  }

  private fillsHeap(growth: Growth, share: number): boolean {
    if (this.crowdedCollections >= 3 && this.hasGrownSteadily(growth)) return true;
    const isSuspect = (): boolean =>
      this.last.used >= this.live + (MARGIN / 3) * this.limit && this.isToBlame(growth, share);
    const began = performance.now();
    if (began < this.restUntil || !isSuspect()) return false;
    this.collect(growth, 'minor');
    if (!isSuspect()) return false;
    this.collect(growth, 'major');
    const wasAllGarbage = this.last.used < this.live + STEP * this.limit;
    if (wasAllGarbage) this.restUntil = began + REST_FACTOR * (performance.now() - began);
    this.live = this.last.used;
    return this.isToBlame(growth, share, MARGIN / 3);
  }

  private isToBlame(growth: Growth, share: number, allowance = 0): boolean {
    const { limit } = this;
    const used = this.last.used / limit + allowance;
    if (Math.min(growth.own, this.last.used - growth.lowest) >= LEAST_GROWTH * limit) return used > share - MARGIN;
    // The growth may as well be the app's own, so the run gets more room.
    return this.hasGrownSteadily(growth) && this.last.used / limit > share + (1 - share) / 3;
  }

  private hasGrownSteadily(growth: Growth): boolean {
    return growth.isSteady && this.last.used - growth.lowest >= 2 * LEAST_GROWTH * this.limit;
  }
}

export const heapWatch = new HeapWatch();

function readHeap(): Reading {
  const reading: Reading = { used: 0, settled: 0, old: 0, large: 0, newLarge: 0 };
  for (const { space_name: name, space_used_size: size } of getHeapSpaceStatistics()) {
    reading.used += size;
    if (name !== 'new_space') reading.settled += size;
    if (name === 'old_space') reading.old = size;
    if (name.endsWith('large_object_space')) reading.large += size;
    if (name === 'new_large_object_space') reading.newLarge = size;
  }
  return reading;
}

/** The limit that V8 reports includes room for new objects, which nothing that is kept can use. */
function oldSpaceLimit(): number {
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ').replaceAll('_', '-');
  const flag = (name: string): number => Number(flags.match(new RegExp(`(?<=--${name}=)\\d+`, 'g'))?.at(-1) ?? 0) * MIB;
  const total = getHeapStatistics().heap_size_limit;
  const stated = flag('max-old-space-size') || (resourceLimits.maxOldGenerationSizeMb ?? 0) * MIB;
  if (stated > 0 && stated < total) return stated;
  return total - (3 * flag('max-semi-space-size') || Math.min(total / 10, 192 * MIB));
}

type Collector = (options?: { type: 'minor' }) => void;
let collector: Collector | undefined;

function collectGarbage(type: 'minor' | 'major'): void {
  collector ??= (globalThis.gc as Collector | undefined) ?? borrowCollector();
  // Node 20 takes any argument to mean a minor collection.
  if (type === 'minor') collector({ type });
  else collector();
}

/** The flag gives `gc` only to contexts that are made while it is set. */
function borrowCollector(): Collector {
  setFlagsFromString('--expose-gc');
  try {
    return runInNewContext('gc') as Collector;
  } finally {
    setFlagsFromString('--no-expose-gc');
  }
}
