import { turnClock } from './turn-clock.js';

/** Not `queueMicrotask`, which a test's fake timers may replace. */
const SETTLED = Promise.resolve();

/** A place in the queue. That of a loop has no `go` until its pause is over. */
class Place {
  next: Place | undefined = undefined;
  go: (() => void) | undefined = undefined;
}

/**
 * While a loop is at a pause, the rest of its run's code queues here, and then goes on in the order that it would have
 * had with no pause. The queue waits only for turns of the event loop, never for the script, so it cannot deadlock.
 */
export class CodeOrder {
  /** Whether code that is about to begin or go on must first await `turn`. */
  holds = false;
  private readonly start = new Place();
  private last = this.start;
  /** Set while code has its turn. What that code queues would have run within it, and so goes before the rest. */
  private cursor: Place | undefined = undefined;
  private isMoving = false;
  private isClosed = false;

  constructor(private readonly run: { countPause(change: 1 | -1): void }) {}

  /** For a loop that begins a pause. It gives the place to `turn` afterwards. */
  reserve(): Place {
    const place = new Place();
    const before = this.cursor ?? this.last;
    place.next = before.next;
    before.next = place;
    if (before === this.last) this.last = place;
    if (this.cursor) this.cursor = place;
    this.holds = true;
    this.run.countPause(1);
    return place;
  }

  turn(reserved?: unknown): Promise<void> {
    const place = reserved instanceof Place ? reserved : this.reserve();
    return new Promise((resolve) => {
      place.go = resolve;
      if (!this.isMoving) this.move();
    });
  }

  /** At a stop, which all the waiting code must hear of. */
  close(): void {
    this.isClosed = true;
    this.holds = false;
    while (this.start.next) this.shift().go?.();
  }

  private shift(): Place {
    const first = this.start.next!;
    this.start.next = first.next;
    if (this.last === first) this.last = this.start;
    this.run.countPause(-1);
    return first;
  }

  /** The three microtasks follow one another, so nothing but the first in the queue finds the way open. */
  private readonly move = (): void => {
    const go = this.start.next?.go;
    this.isMoving = go !== undefined;
    if (!go) return;
    // A promise that nothing awaits yet would give its turn too late.
    void SETTLED.then(() => {
      if (this.isClosed) return;
      void SETTLED.then(this.open);
      go();
      void SETTLED.then(this.shut);
    });
  };

  private readonly open = (): void => {
    if (this.isClosed) return;
    this.shift();
    this.cursor = this.start;
    this.holds = false;
  };

  private readonly shut = (): void => {
    this.cursor = undefined;
    this.holds = this.start.next !== undefined;
    if (this.start.next?.go && turnClock.sliceIsSpent) void turnClock.nextTurn(this.move);
    else this.move();
  };
}
