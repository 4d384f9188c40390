import { FindingError } from '../../common/problem.js';

export const TOO_DEEP = 'The code is nested too deeply to read. Split the expression into smaller ones.';

/**
 * Syntax that people write and scripts do not have. A pattern is tried on the fault's line, and counts when the fault
 * is in its match or just after it.
 */
const REFUSED: [pattern: RegExp, message: string][] = [
  [/(?<![\w$'"`])@[\w$]+/g, 'Decorators are not supported. Annotations belong in the header comment'],
  [/\baccessor\s+[#\w$]+/g, '`accessor` is not supported. Write a field, or a getter and a setter'],
  [/\bimport\s+[\w$]+\s*=\s*require\b/g, "`import … = require()` is not supported. Write `import name from '…'`"],
  [/\bexport\s*=/g, '`export =` is not supported. Write `export default` in a helper, or `return` in a script'],
  [/\bexport\s+[\w$]+\s+from\b/g, "`export name from` is not supported. Write `export { default as name } from '…'`"],
  [/\bimport[\s.]+(?:defer|source)\b\s*[\w$*(]+/g, 'Deferred and source imports are not supported. Write `import`'],
  [/['"]\s*assert\s*\{/g, 'Import assertions are not supported. Write `with` in place of `assert`'],
  [/^\s*with\s*\(/g, '`with` is not allowed in strict code. Name the object, or destructure it'],
  [
    /(?<![\w$)\]]\s*)(?:return\s*)?<[A-Za-z>].*(?:<\/[\w.]*|\/)>/g,
    'JSX is not supported. Build the text with a template string',
  ],
  [/(?<![\w$.])0\d+/g, 'A number cannot start with 0. Leave the 0 out, write `0o` for octal, or put it in quotes'],
  [
    /\bfor\s*\(\s*(?:await\s+)?using\s+[\w$]+\s*[:=]/g,
    'In TypeScript, `using` cannot start a counting loop. Put it before the loop',
  ],
  [/\|>/g, 'The pipeline operator `|>` is not supported. Nest the calls, or use variables'],
  [/[\w$)]::[\w$]/g, '`::` is not supported. Write an arrow function, or use `bind`'],
  [/#[[{]/g, 'Records and tuples are not supported. Write an object or an array'],
  [/[=(]\s*do\s*\{/g, '`do` is not an expression. Write a function, or use `? :`'],
  [/(?:=>|\?\?|\|\||[?:])\s*throw\b/g, '`throw` is not an expression. Put it in a block: `{ throw … }`'],
  [/^(?:<{7}|={7}|>{7}).*/g, 'This is the marker of a merge conflict. Resolve the conflict'],
  [/[‘’“”]/g, 'This quote is a curly one. Replace the curly quote with a straight one'],
  [/(?<!-)->\s*\S*/g, "`->` is Java's arrow. Write `=>`"],
  [/\bfor\s*\([\w$<> ]+:/g, "This is Java's loop. Write `for (const item of items)`"],
  [/\bcatch\s*\(\s*[\w$]+\s+[\w$]+/g, 'A `catch` takes no type before its variable. Write `catch (error)`'],
  [
    /^\s*(?:final\s+)?(?:int|long|double|float|boolean|[A-Z][\w$]*)(?:<.*>|\[\])?\s+[\w$]+\s*=/g,
    'A variable takes no type before its name. Declare it with `const` or `let`',
  ],
  [/\bawait\s+\S/g, '`await` needs an async function. Put `async` before the function that holds it'],
];
const MAX_LINE = 400;
const TOKEN = /[\p{ID_Continue}$]{1,40}|[-+*%&|^<>=!?.]{1,4}|\S/uy;

/** Turns a parser's message into a finding. `message` is undefined when the parser itself has failed. */
export function syntaxFinding(text: string, at: number, message: string | undefined, hint?: string): FindingError {
  const offset = Math.min(at, text.length);
  if (message === undefined) return new FindingError(offset, 'Syntax error. Look for an unfinished expression.');
  if (message.startsWith(TOO_DEEP) || /call stack|stack space/i.test(message))
    return new FindingError(offset, TOO_DEEP);
  const refused = refusedSyntaxAt(text, offset);
  if (refused) return new FindingError(offset, `Syntax error: ${refused}.`);
  const cause = message.replace(/ \(\d+:\d+\)$/, '').replace(/\.$/, '');
  TOKEN.lastIndex = offset;
  const token = TOKEN.exec(text)?.[0];
  const isVague = /^(Unexpected (token|eof)|Expression expected)/.test(cause);
  const named = isVague
    ? token
      ? `\`${token}\` cannot stand here`
      : 'The code ends too soon'
    : cause.replace("'ident'", () => `'${token}'`);
  const fix =
    token || /initializer/.test(cause)
      ? (hint ?? 'Correct the code here.')
      : 'Close every open bracket, string and comment.';
  return new FindingError(offset, `Syntax error: ${named}. ${fix}`);
}

function refusedSyntaxAt(text: string, offset: number): string | undefined {
  const before = text
    .slice(Math.max(0, offset - MAX_LINE), offset)
    .split('\n')
    .at(-1)!;
  const line = before + text.slice(offset, offset + MAX_LINE).split('\n', 1)[0];
  const holdsFault = ({ 0: match, index }: RegExpExecArray): boolean =>
    index <= before.length && before.length <= index + match.length;
  return REFUSED.find(([pattern]) => [...line.matchAll(pattern)].some(holdsFault))?.[1];
}
