export interface Token {
  /** A string's text is what stands between its quotes. */
  text: string;
  kind: 'word' | 'string' | 'mark';
  /** The index of the bracket that it stands in, or -1. */
  parent: number;
  /** For a bracket, the index of the other one. */
  partner?: number;
}

interface Scan {
  tokens: Token[];
  /** The index of the bracket that is open at the end, or -1. */
  parent: number;
  /** Where the string starts that is open at the end. It is not among the tokens. */
  quote?: number;
  endsInComment: boolean;
}

const TOKEN = /\/\/.*|\/\*[^]*?(?:\*\/|$)|(["'])((?:\\[^]|(?!\1).)*)(\1)?|([\p{ID_Continue}$]+)|=>|\?\.|\.\.\.|\S/gu;
const TEMPLATE_TEXT = /(?:\\[^]?|\$(?!\{)|[^\\`$])*(`|\$\{)?/y;
const REGEXP_REST = /(?:\\.|\[(?:\\.|[^\]\\\n]){0,200}\]|[^/\\[\n]){1,200}\//y;
const OPENERS = new Set(['(', '[', '{', '${']);
const CLOSERS = new Set([')', ']', '}']);

/** Splits code that may stop anywhere and be wrong anywhere, on which a real tokenizer would throw. */
export function scan(code: string): Scan {
  const tokens: Token[] = [];
  const result: Scan = { tokens, parent: -1, endsInComment: false };
  const add = (kind: Token['kind'], text: string): void => {
    const token: Token = { kind, text, parent: result.parent };
    const opener = tokens[result.parent];
    if (kind === 'mark' && OPENERS.has(text)) result.parent = tokens.length;
    else if (kind === 'mark' && CLOSERS.has(text) && opener) {
      [token.partner, opener.partner] = [result.parent, tokens.length];
      result.parent = token.parent = opener.parent;
    }
    tokens.push(token);
  };
  const skip = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = TOKEN.lastIndex;
    const match = pattern.exec(code);
    if (match) TOKEN.lastIndex = pattern.lastIndex;
    return match;
  };

  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(code); match; match = TOKEN.exec(code)) {
    const [text, quote, content = '', closingQuote, word] = match;
    const isLast = TOKEN.lastIndex === code.length;
    if (text.startsWith('//')) result.endsInComment = isLast;
    else if (text.startsWith('/*')) result.endsInComment = !text.endsWith('*/');
    else if (quote && !closingQuote && isLast) result.quote = match.index;
    else if (quote) add('string', content);
    else if (text === '`' || (text === '}' && tokens[result.parent]?.text === '${')) {
      if (text === '}') add('mark', text);
      const [part, end] = skip(TEMPLATE_TEXT)!;
      if (end === undefined) result.quote = match.index;
      else if (end === '`') add('string', part.slice(0, -1));
      else add('mark', end);
    } else if (text === '/' && expectsOperand(tokens.at(-1)) && skip(REGEXP_REST)) add('string', '');
    else add(word ? 'word' : 'mark', text === '?.' ? '.' : text);
  }
  return result;
}

function expectsOperand(previous: Token | undefined): boolean {
  return !previous || (previous.kind === 'mark' ? !CLOSERS.has(previous.text) : previous.text === 'return');
}

/** Whether the token is one of these words or marks, and not a string that spells one. */
export function is(token: Token | undefined, ...texts: string[]): boolean {
  return token !== undefined && token.kind !== 'string' && texts.includes(token.text);
}

/** Which argument of the call that opens at `open` the token at `index` belongs to. */
export function argumentIndex(tokens: Token[], open: number, index: number): number {
  return tokens.slice(open, index).filter((token) => token.parent === open && is(token, ',')).length;
}
