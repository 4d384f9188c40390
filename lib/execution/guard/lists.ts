/**
 * Lets a loop that counts an index walk any iterable, one item at a time: reading `length` takes the next item,
 * which then stands at index 0.
 */
class Cursor {
  [index: number]: unknown;
  0: unknown = undefined;
  private isOpen = false;
  private readonly next: Iterator<unknown>['next'];

  constructor(private readonly iterator: Iterator<unknown>) {
    this.next = iterator.next;
  }

  get length(): number {
    // An iterator that is done, or whose step has failed, is not closed.
    this.isOpen = false;
    const step = this.next.call(this.iterator);
    if (Object(step) !== step) throw new TypeError(`Iterator result ${String(step)} is not an object`);
    if (step.done) return 0;
    this[0] = step.value;
    this.isOpen = true;
    return 1;
  }

  close(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.iterator.return?.();
  }
}

type List = ArrayLike<unknown>;

const ARRAY_ITERATOR = Array.prototype[Symbol.iterator];
const TYPED_ARRAY_ITERATOR = Uint8Array.prototype[Symbol.iterator];

/** `iterate` is the source's `Symbol.iterator`, which may be a getter that must run only once. */
export function toList(source: unknown, iterate: unknown, quoted: string): List {
  if (iterate === ARRAY_ITERATOR || iterate === TYPED_ARRAY_ITERATOR) return source as ArrayLike<unknown>;
  if (typeof iterate !== 'function') throw new TypeError(`${quoted} is not iterable`);
  return new Cursor(iterate.call(source) as Iterator<unknown>);
}

export function stepOf(list: List): number {
  return list instanceof Cursor ? 0 : 1;
}

export function closeList(list: List | undefined): void {
  if (list instanceof Cursor) list.close();
}

export function abandonList(list: List | undefined): void {
  try {
    closeList(list);
  } catch {
    // As in a `for…of`, the error that ended the loop wins.
  }
}
