import { Budget, CUT, jsonBytes } from './budget.js';
import { Entries, replacementFor, textOf } from './replacement.js';

type Redact = (text: string) => string;
type Fields = Record<string, unknown>;

const MAX_DEPTH = 32;
/** Set aside while a list or an object is open, for the mark that says how much of it is missing. */
const MARK_BYTES = '"[cut]":"4294967295 more",'.length;
const NO_ROOM = Symbol('no room');

function unreadable(error: unknown): string {
  try {
    return `[Unreadable: ${error instanceof Error ? error.message : String(error)}]`;
  } catch {
    return '[Unreadable]';
  }
}

function tryReading<Key>(read: (key: Key) => unknown, key: Key): unknown {
  try {
    return read(key);
  } catch (error) {
    return unreadable(error);
  }
}

function setField(fields: Fields, key: string, value: unknown): void {
  if (key !== '__proto__') fields[key] = value;
  else Object.defineProperty(fields, key, { value, enumerable: true, writable: true, configurable: true });
}

/** Makes one copy. Each method gives plain JSON whose size it has taken from the budget, or NO_ROOM. */
class Copier {
  isTooDeep = false;
  private readonly ancestors: object[] = [];

  constructor(
    private readonly budget: Budget,
    private readonly redact: Redact | undefined,
  ) {}

  copy(value: unknown): unknown {
    if (typeof value === 'string') return this.text(value);
    if (value === undefined || value === null) return this.budget.take(4) ? null : NO_ROOM;
    if (typeof value === 'object') return this.object(value);
    if (typeof value === 'boolean') return this.budget.take(value ? 4 : 5) ? value : NO_ROOM;
    const text = textOf(value);
    if (!Number.isFinite(value) || this.holdsSecret(text)) return this.text(text);
    return this.budget.take(text.length) ? (value as number) + 0 : NO_ROOM;
  }

  private holdsSecret(text: string): boolean {
    return this.redact !== undefined && this.redact(text) !== text;
  }

  /** Secrets go before the text is cut, so that no half of one is left. */
  private text(text: string): unknown {
    return this.budget.fit(this.redact ? this.redact(text) : text) ?? NO_ROOM;
  }

  private object(value: object): unknown {
    if (this.ancestors.includes(value)) return this.text('[Circular]');
    if (this.ancestors.length >= MAX_DEPTH) {
      this.isTooDeep = true;
      return this.text('[cut: too deep]');
    }
    this.ancestors.push(value);
    try {
      const shown = replacementFor(value);
      if (Buffer.isBuffer(shown)) return this.bytes(shown);
      if (shown instanceof Entries) return this.entries(shown);
      if (shown !== value) return this.copy(shown);
      if (Array.isArray(value)) return this.list(value.length, (index) => value[index]);
      const keys = Object.keys(value);
      return this.fields(keys.length, keys, (key) => (value as Fields)[key]);
    } catch (error) {
      return this.text(unreadable(error));
    } finally {
      this.ancestors.pop();
    }
  }

  private bytes(buffer: Buffer): unknown {
    // More than fits, so that a long one is marked as cut.
    const head = buffer.subarray(0, this.budget.bytes + 1);
    return this.text(head.toString(this.redact && this.holdsSecret(head.toString()) ? 'utf8' : 'base64'));
  }

  private entries({ size, items, areFields }: Entries): unknown {
    if (areFields) {
      const map = items as Map<string, unknown>;
      return this.fields(size, map.keys(), (key) => map.get(key));
    }
    const iterator = items[Symbol.iterator]();
    return this.list(size, () => iterator.next().value);
  }

  private list(size: number, read: (index: number) => unknown): unknown {
    const { budget } = this;
    if (!budget.take(2 + MARK_BYTES)) return NO_ROOM;
    const list: unknown[] = [];
    while (list.length < size) {
      const item = budget.step() && budget.take(1) ? this.copy(tryReading(read, list.length)) : NO_ROOM;
      if (item === NO_ROOM) return [...list, `[cut: ${size - list.length} more]`];
      list.push(item);
    }
    budget.bytes += MARK_BYTES + Math.min(list.length, 1);
    return list;
  }

  private fields(size: number, keys: Iterable<string>, read: (key: string) => unknown): unknown {
    const { budget } = this;
    if (!budget.take(2 + MARK_BYTES)) return NO_ROOM;
    const fields: Fields = {};
    let left = size;
    for (const key of keys) {
      const value = budget.step() ? tryReading(read, key) : null;
      if (value !== undefined) {
        const name = this.redact ? this.redact(key) : key;
        const field = budget.take(jsonBytes(name) + 2) ? this.copy(value) : NO_ROOM;
        if (field === NO_ROOM) return Object.assign(fields, { [CUT]: `${left} more` });
        setField(fields, name, field);
      }
      left -= 1;
    }
    budget.bytes += MARK_BYTES;
    return fields;
  }
}

/** A copy of any value as plain JSON of at most `maxBytes`, with a mark wherever it was cut. Never throws. */
export function serialise(value: unknown, maxBytes: number, redact?: Redact): { value: unknown; isCut: boolean } {
  const budget = new Budget(maxBytes);
  const copier = new Copier(budget, redact);
  try {
    const copy = copier.copy(value);
    return { value: copy === NO_ROOM ? CUT : copy, isCut: budget.isSpent || copier.isTooDeep };
  } catch {
    // Such as a function whose name throws, or a stack that was nearly full to begin with.
    return { value: CUT, isCut: true };
  }
}
