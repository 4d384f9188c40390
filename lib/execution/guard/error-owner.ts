import { setImmediate } from 'node:timers';

/** The run that is responsible for an error that nobody handled. */
export interface ErrorOwner {
  /** `promise` is given for a rejection. */
  handleStrayError(error: unknown, promise?: object): void;
}

/** Unwinds a stopped run through its `finally` blocks. Its caller gets the reason for the stop, and other code this. */
export class RunStopped extends Error {
  constructor(
    message = 'The script run that began this work has been stopped, so the work has no result. Begin it again.',
  ) {
    super(message);
  }
}

/** Thrown for a `process.exit` when the stack shows a script, but not which of its runs. The first that it reaches exits. */
export class ExitRequest extends RunStopped {
  constructor(readonly reach: (run: ErrorOwner) => void) {
    super();
  }
}

const objects = new WeakMap<object, ErrorOwner>();
const handedOver = new WeakSet<object>();
const primitives = new Map<unknown, ErrorOwner>();

const isObject = (value: unknown): value is object => Object(value) === value;

/** Notes that a promise or a thrown value came from a run. */
export function attribute(value: unknown, owner: ErrorOwner): void {
  if (isObject(value)) {
    objects.set(value, owner);
    return;
  }
  // Node reports an unhandled value before the next turn, and after that an equal one may be the host's.
  if (primitives.size === 0) setImmediate(() => primitives.clear());
  primitives.set(value, owner);
}

/** An error that has been handed to the host is the host's to handle. */
export function release(value: unknown): void {
  if (!isObject(value)) return void primitives.delete(value);
  objects.delete(value);
  handedOver.add(value);
}

export function wasHandedOver(value: unknown): boolean {
  return isObject(value) && handedOver.has(value);
}

export function ownerOf(value: unknown): ErrorOwner | undefined {
  return isObject(value) ? objects.get(value) : primitives.get(value);
}
