import { FindingError } from '../../../common/problem.js';
import { closingQuote, isQuote, isSpace, withoutZeroWidth, wordEnd } from './characters.js';

const MAX_NESTING = 16;

/** A place inside a block comment. It never moves past the comment's end, except within a string. */
export class Cursor {
  constructor(
    readonly text: string,
    public offset: number,
  ) {}

  /** Empty at the end of the text. */
  get char(): string {
    return this.text.charAt(this.offset);
  }

  get atCommentEnd(): boolean {
    return this.offset >= this.text.length || this.sees('*/');
  }

  get atLineEnd(): boolean {
    return this.char === '\n' || this.atCommentEnd;
  }

  sees(literal: string): boolean {
    return this.text.startsWith(literal, this.offset);
  }

  eat(literal: string): boolean {
    if (!this.sees(literal) || this.atCommentEnd) return false;
    this.offset += literal.length;
    return true;
  }

  /** Eats a literal that may stand after spaces on this line, or stays where it is. */
  eatAfterSpaces(literal: string): boolean {
    const start = this.offset;
    this.skipSpaces();
    if (this.eat(literal)) return true;
    this.offset = start;
    return false;
  }

  /** The identifier here, or empty. */
  readWord(): string {
    const start = this.offset;
    this.offset = wordEnd(this.text, start);
    return withoutZeroWidth(this.text.slice(start, this.offset));
  }

  peekWord(): string {
    return withoutZeroWidth(this.text.slice(this.offset, wordEnd(this.text, this.offset)));
  }

  readDottedName(): string {
    let name = this.readWord();
    while (name !== '' && this.char === '.' && wordEnd(this.text, this.offset + 1) > this.offset + 1) {
      this.offset++;
      name += `.${this.readWord()}`;
    }
    return name;
  }

  skipSpaces(): void {
    while (isSpace(this.char)) this.offset++;
  }

  /** Skips the indent and the stars that a line starts with. */
  skipMargin(): void {
    this.skipSpaces();
    while (this.char === '*' && !this.atCommentEnd) this.offset++;
    this.skipSpaces();
  }

  /** Skips spaces, line ends, margins and `//` remarks. Tells how many line ends it passed. */
  skipGap(): number {
    this.skipSpaces();
    for (let lines = 0; ; lines++) {
      if (this.sees('//')) this.skipLine();
      if (!this.eat('\n')) return lines;
      this.skipMargin();
    }
  }

  /**
   * Skips text that is not parsed. The strings of an annotation that is broken or remarked out still hide the end of
   * a comment; quotes and apostrophes in prose do not.
   */
  skipLine(): void {
    let mayHoldStrings = this.char === '@' || this.sees('//');
    let inAnnotation = false;
    let previous = '';
    for (; !this.atLineEnd; this.offset++) {
      const { char } = this;
      if (char === '@') inAnnotation = true;
      if (mayHoldStrings && inAnnotation && isQuote(char) && '(=,{['.includes(previous)) {
        const close = closingQuote(this.text, this.offset);
        if (close === -1) mayHoldStrings = false;
        else this.offset = close;
      }
      if (!isSpace(char)) previous = char;
    }
  }

  /** Skips prose, in which nothing is a string. */
  skipProse(): void {
    while (!this.atLineEnd) this.offset++;
  }

  checkDepth(depth: number): void {
    if (depth > MAX_NESTING) this.fail(`This is nested more than ${MAX_NESTING} levels deep. Flatten it.`);
  }

  fail(message: string, offset: number = this.offset): never {
    throw new FindingError(offset, message);
  }

  failExpecting(what: string, fix: string): never {
    const shown = this.peekWord().slice(0, 40) || String.fromCodePoint(this.text.codePointAt(this.offset) ?? 0);
    const end = this.atCommentEnd ? 'the end of the comment' : 'the end of the line';
    return this.fail(`Expected ${what}, but found ${this.atLineEnd ? end : JSON.stringify(shown)}. ${fix}`);
  }
}
