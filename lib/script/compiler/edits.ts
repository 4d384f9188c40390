interface Insertion {
  readonly offset: number;
  /** The place that a stack frame inside the text points to. */
  readonly origin: number;
  text: string;
}

/**
 * Insertions and blanked ranges on a text. No edit adds or removes a line, so a stack trace's line is always right,
 * and its column can be traced back. Insertions at one offset keep the order in which they were made.
 */
export class Edits {
  private readonly insertions: Insertion[] = [];
  private readonly blanks: [start: number, end: number][] = [];

  constructor(private readonly source: string) {}

  /** The text of the insertion can be changed until `apply`, for what is known only after a node's children. */
  insert(offset: number, text: string, origin = offset): Insertion {
    const insertion = { offset, origin, text };
    this.insertions.push(insertion);
    return insertion;
  }

  /** Spells out a semicolon that was left out, or text inserted at a statement's end could join it to the next. */
  terminate(statementEnd: number): void {
    if (this.source[statementEnd - 1] !== ';') this.insert(statementEnd, ';');
  }

  sourceOf({ start, end }: { start: number; end: number }): string {
    return this.source.slice(start, end);
  }

  blank(start: number, end: number): void {
    this.blanks.push([start, end]);
  }

  apply(): string {
    const source = this.blanked();
    this.insertions.sort((a, b) => a.offset - b.offset);
    let output = '';
    let copied = 0;
    for (const { offset, text } of this.insertions) {
      output += source.slice(copied, offset) + text;
      copied = offset;
    }
    return output + source.slice(copied);
  }

  /** Where an offset of the applied text stood in the source. */
  sourceOffset(outputOffset: number): number {
    let added = 0;
    for (const { offset, origin, text } of this.insertions) {
      if (outputOffset < offset + added) break;
      if (outputOffset < offset + added + text.length) return origin;
      added += text.length;
    }
    return outputOffset - added;
  }

  private blanked(): string {
    let output = '';
    let copied = 0;
    for (const [start, end] of this.blanks.sort((a, b) => a[0] - b[0])) {
      output += this.source.slice(copied, start) + this.source.slice(start, end).replace(/[^\n]/g, ' ');
      copied = end;
    }
    return output + this.source.slice(copied);
  }
}
