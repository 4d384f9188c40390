import { performance } from 'node:perf_hooks';

export const CUT = '[cut]';

const MAX_MS = 1000;
const STEPS_PER_CLOCK_READ = 8;
const NOT_ONE_BYTE_IN_JSON = /[^ !#-[\]-~]/;

export function jsonBytes(text: string): number {
  return NOT_ONE_BYTE_IN_JSON.test(text) ? Buffer.byteLength(JSON.stringify(text)) : text.length + 2;
}

/** The bytes of JSON and the time that one result may still take. Once either has run out, nothing more fits. */
export class Budget {
  isSpent = false;
  private steps = 0;
  private deadline = 0;

  constructor(public bytes: number) {}

  take(bytes: number): boolean {
    if (this.isSpent || !(bytes <= this.bytes)) {
      this.isSpent = true;
      return false;
    }
    this.bytes -= bytes;
    return true;
  }

  /** Whether there is time for another value. A small result never reads the clock. */
  step(): boolean {
    if (++this.steps % STEPS_PER_CLOCK_READ === 0) {
      const now = performance.now();
      this.deadline ||= now + MAX_MS;
      if (now > this.deadline) this.isSpent = true;
    }
    return !this.isSpent;
  }

  /** The text, or as much of it as fits with a mark at its end, or undefined when not even that does. */
  fit(text: string): string | undefined {
    if (this.isSpent) return undefined;
    if (this.take(text.length > this.bytes ? Infinity : jsonBytes(text))) return text;
    for (let length = Math.min(text.length, this.bytes - CUT.length - 2); length > 0;) {
      const shortened = text.slice(0, length).replace(/[\uD800-\uDBFF]$/, '') + CUT;
      const bytes = jsonBytes(shortened);
      if (bytes <= this.bytes) {
        this.bytes -= bytes;
        return shortened;
      }
      length = Math.min(length - 1, Math.floor((length * this.bytes * 0.99) / bytes));
    }
    return undefined;
  }
}
