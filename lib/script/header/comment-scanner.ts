import { isSpace } from './syntax/characters.js';

const WORD = /[\w$#\u0080-\u009F\u00A1-\u1FFF\u3001-\uFEFE]+/y;
const WORDS_BEFORE_EXPRESSION = new Set(
  'await case delete do else in instanceof new of return throw typeof void yield'.split(' '),
);
const WORDS_BEFORE_CONDITION = new Set(['if', 'while', 'for']);

/** Stands for any token that ends an operand, after which a slash divides. */
const OPERAND = '0';

/** How far the top of the file, where only imports and directives stand, has come. */
type Stage = 'between-imports' | 'import' | 'import-attributes' | 'code';

/**
 * Finds the block comments of JavaScript or TypeScript, passing over strings, templates and regular expressions.
 * A real tokenizer would throw on a header's `*\/` and on code with errors, and would take several times as long.
 */
export class CommentScanner {
  private stage: Stage = 'between-imports';
  private previous = ';';
  /** For each open brace, whether it is a template's `${`. */
  private readonly braces: boolean[] = [];
  /** For each open parenthesis, whether it holds a statement's condition. */
  private readonly parentheses: boolean[] = [];
  /** The end of a line on which a regular expression was not found, so that it is searched only once. */
  private noRegExpBefore = 0;

  constructor(private readonly text: string) {}

  /** Whether anything but imports and directives stands above the comment last found. */
  get afterCode(): boolean {
    return this.stage === 'code';
  }

  /** The start of the next block comment in the range, or -1. The caller goes on from that comment's end. */
  next(from: number, limit: number): number {
    const { text } = this;
    for (let offset = from; offset < limit;) {
      const char = text.charAt(offset);
      if (char === '\n' || isSpace(char)) offset++;
      else if (char === '/' && text[offset + 1] === '*') return offset;
      else if (char === '/' && text[offset + 1] === '/') offset = lineEnd(text, offset);
      else offset = this.skipToken(char, offset);
    }
    return -1;
  }

  private skipToken(char: string, start: number): number {
    const { text, previous } = this;
    if (char === '"' || char === "'") return this.accept('"', stringEnd(text, start));
    if (char === '`' || (char === '}' && this.braces.pop())) return this.skipTemplate(start + 1);
    if (char === '/') return this.skipSlash(start);
    if (char === '{') this.braces.push(false);
    if (char === '(') this.parentheses.push(WORDS_BEFORE_CONDITION.has(previous));
    if (char === ')') return this.accept(this.parentheses.pop() ? ';' : ')', start + 1);
    if ((char === '+' || char === '-') && text[start + 1] === char) return this.accept(OPERAND, start + 2);
    // TypeScript's `value!`.
    if (char === '!' && /[\w)\]]/.test(text.charAt(start - 1))) return this.accept(OPERAND, start + 1);
    WORD.lastIndex = start;
    if (!WORD.test(text)) return this.accept(char, start + 1);
    return this.accept(previous === '.' ? OPERAND : text.slice(start, WORD.lastIndex), WORD.lastIndex);
  }

  private skipTemplate(from: number): number {
    const { text } = this;
    for (let offset = from; offset < text.length; offset++) {
      if (text[offset] === '\\') offset++;
      else if (text[offset] === '`') return this.accept(OPERAND, offset + 1);
      else if (text[offset] === '$' && text[offset + 1] === '{') {
        this.braces.push(true);
        return this.accept('{', offset + 2);
      }
    }
    return text.length;
  }

  private skipSlash(start: number): number {
    const { text, previous } = this;
    const expectsOperand = /^[^\w$#")\]\u0080-\uFFFF]$/.test(previous) || WORDS_BEFORE_EXPRESSION.has(previous);
    if (!expectsOperand || start < this.noRegExpBefore) return this.accept('/', start + 1);
    let inClass = false;
    let offset = start + 1;
    for (; offset < text.length && text[offset] !== '\n'; offset++) {
      if (text[offset] === '\\') offset++;
      else if (text[offset] === '[' || text[offset] === ']') inClass = text[offset] === '[';
      else if (text[offset] === '/' && !inClass) return this.accept(OPERAND, offset + 1);
    }
    this.noRegExpBefore = offset;
    return this.accept('/', start + 1);
  }

  private accept(token: string, end: number): number {
    if (this.stage !== 'code') this.stage = nextStage(this.stage, this.previous, token);
    this.previous = token;
    return end;
  }
}

/** A string's token is `"`. */
function nextStage(stage: Stage, previous: string, token: string): Stage {
  if (stage === 'import-attributes') return token === '}' ? 'between-imports' : stage;
  if (stage === 'import') {
    if (previous === 'import' && (token === '(' || token === '.')) return 'code';
    const isSpecifier = token === '"' && (previous === 'from' || previous === 'import');
    return isSpecifier || token === ';' || token === ')' ? 'between-imports' : stage;
  }
  if (token === 'import') return 'import';
  if (previous === '"' && (token === 'with' || token === 'assert')) return 'import-attributes';
  return token === ';' || token === '"' ? stage : 'code';
}

export function lineEnd(text: string, from: number): number {
  const end = text.indexOf('\n', from);
  return end === -1 ? text.length : end;
}

function stringEnd(text: string, start: number): number {
  let offset = start + 1;
  while (offset < text.length && text[offset] !== text[start] && text[offset] !== '\n') {
    offset += text[offset] === '\\' ? 2 : 1;
  }
  return offset + 1;
}
