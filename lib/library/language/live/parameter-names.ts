import { tokenizer, tokTypes } from 'acorn';

const UNKNOWN = ['…'];
const OPENERS = new Set([tokTypes.parenL, tokTypes.bracketL, tokTypes.braceL, tokTypes.dollarBraceL]);
const CLOSERS = new Set([tokTypes.parenR, tokTypes.bracketR, tokTypes.braceR]);

/** Reads only the head of a function's text. A default may be a secret, so it shows as `?`. */
export function parameterNames(method: Function): string[] {
  const source = Function.prototype.toString.call(method);
  if (/^class\b(?!\s*\()/.test(source) || source.slice(-30).includes('[native code]')) return UNKNOWN;
  const names: string[] = [];
  let depth = 0;
  let isInList = false;
  let previous = '';
  try {
    for (const { type, start, end } of tokenizer(source, { ecmaVersion: 'latest' })) {
      const text = source.slice(start, end);
      if (depth === 0 && type === tokTypes.arrow) return [previous];
      if (CLOSERS.has(type) && --depth === 0 && isInList) return names;
      if (depth === 0 && type === tokTypes.parenL) isInList = true;
      else if (depth === 1 && isInList) addToken(names, previous, text, type === tokTypes.name);
      if (OPENERS.has(type)) depth++;
      previous = type === tokTypes.template ? '' : text;
    }
  } catch {
    // Syntax that is newer than the tokenizer.
  }
  return UNKNOWN;
}

function addToken(names: string[], previous: string, text: string, isName: boolean): void {
  if (previous === '...' && isName) names.push(`...${text}`);
  else if (previous === '(' || previous === ',') {
    if (isName) names.push(text);
    else if (text === '{' || text === '[') names.push(text === '{' ? '{…}' : '[…]');
  } else if (text === '=' && names.at(-1)?.endsWith('?') === false) names.push(`${names.pop()}?`);
}
