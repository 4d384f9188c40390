import type { LogLine } from '../api/types.js';

/** One line of a message's text. */
export interface LogRow {
  line: LogLine;
  text: string;
  isFirst: boolean;
}

/** The rows of the messages that match a filter. Each message of a growing log is read once. */
export class LogRows {
  readonly rows: LogRow[] = [];
  matches = 0;
  private read = 0;
  private readonly wanted: string;

  constructor(filter: string) {
    this.wanted = filter.trim().toLowerCase();
  }

  catchUp(lines: LogLine[]): this {
    for (; this.read < lines.length; this.read++) {
      const line = lines[this.read]!;
      if (this.wanted && !`${levelOf(line)} ${line.message}`.toLowerCase().includes(this.wanted)) continue;
      this.matches++;
      line.message.split(/\r\n|[\r\n]/).forEach((text, index) => this.rows.push({ line, text, isFirst: index === 0 }));
    }
    return this;
  }
}

export function levelOf({ level }: LogLine): string {
  return level === 'log' ? 'info' : level;
}

/** Further lines of a message are indented, so that none can pass for an entry. */
export function logText(lines: LogLine[]): string {
  return lines
    .map((line) => `${line.time} ${levelOf(line).toUpperCase()} ${line.message.replace(/\r\n|[\r\n]/g, '\n  ')}\n`)
    .join('');
}
