import { isAlias, isMap, isNode, isScalar, isSeq, parseDocument, visit, type Document, type YAMLError } from 'yaml';
import { messageOf } from '../../common/errors.js';
import { FindingError, type Problem } from '../../common/problem.js';
import { isRecord } from '../../common/results/shapes.js';
import { writtenValues } from '../injection/environment/written-values.js';
import { printFault, problemIn, type DescriptorDocument, type Path } from './document.js';
import { checkTree, QUOTE_STARS, startOf, TOO_DEEP } from './yaml-tree.js';

const SYNTAX_FIX = 'Check the indentation, brackets, commas and quotes.';

/** For the faults whose own message quotes the text, which may be a secret, or speaks to a programmer. */
const MESSAGES: Partial<Record<YAMLError['code'], string>> = {
  BAD_ALIAS: `This is not a valid alias. ${QUOTE_STARS}`,
  BAD_DQ_ESCAPE: 'A backslash in double quotes starts an escape. Write it twice.',
  BAD_SCALAR_START: 'A value cannot start with this character. Put it in quotes.',
  MULTIPLE_DOCS: 'A descriptor is one document. Remove the "---", and put what differs under "profiles".',
  NON_STRING_KEY: `A key must be plain text. ${QUOTE_STARS}`,
  RESOURCE_EXHAUSTION: TOO_DEEP,
  TAB_AS_INDENT: 'YAML cannot be indented with tabs. Use spaces.',
  TAG_RESOLVE_FAILED: 'This value cannot be read. If it is text, put it in double quotes.',
  UNEXPECTED_TOKEN: `This text is not expected here. ${SYNTAX_FIX} ${QUOTE_STARS}`,
};

/** What pasted text brings along, for which the parser reports another cause. */
const PASTE_FAULTS: [RegExp, string][] = [
  [/\u00A0/, 'This line has a non-breaking space. Type a plain one.'],
  [/^\s*```/, 'This is a Markdown fence. Remove it.'],
  [/^\s*\/[/*]/, 'Neither YAML nor JSON has comments of this kind. Remove it.'],
];

function explain({ code, message, pos: [offset] }: YAMLError, text: string): string {
  const [line = ''] = text.slice(text.lastIndexOf('\n', offset - 1) + 1).split('\n', 1);
  return PASTE_FAULTS.find(([pattern]) => pattern.test(line))?.[1] ?? MESSAGES[code] ?? `${message}. ${SYNTAX_FIX}`;
}

/** JSON goes through the YAML parser too, which knows positions. */
export function parseText(file: string, text: string): DescriptorDocument<unknown> | { problems: Problem[] } {
  try {
    const document = parseDocument(text, {
      schema: /\.json$/i.test(file) ? 'json' : 'core',
      merge: true,
      stringKeys: true,
      resolveKnownTags: false,
      prettyErrors: false,
      // The parser's own check takes quadratic time. `checkTree` makes it instead.
      uniqueKeys: false,
    });
    // What follows the first syntax error mostly results from it.
    const [error] = [...document.errors, ...document.warnings];
    if (error) throw new FindingError(error.pos[0], explain(error, text));
    checkTree(document.contents);
    return {
      content: contentOf(document),
      problem: (fault) => problemIn(file, text, { offset: offsetOf(document, fault.path), message: printFault(fault) }),
    };
  } catch (error) {
    const message = error instanceof RangeError ? TOO_DEEP : `${messageOf(error)}. ${SYNTAX_FIX}`;
    return { problems: [problemIn(file, text, error instanceof FindingError ? error : { offset: 0, message })] };
  }
}

/** YAML reads `007` as 7 and `1.10` as 1.1, so the text is kept as well, for a setting that turns out to be a string. */
function contentOf(document: Document): unknown {
  const content: unknown = document.toJS({ maxAliasCount: -1 }) ?? {};
  visit(document, {
    Scalar(_, node) {
      if (typeof node.value === 'number' || typeof node.value === 'boolean') node.value = node.source;
    },
  });
  keepWritten(content, document.toJS({ maxAliasCount: -1 }));
  return content;
}

function keepWritten(read: unknown, written: unknown): void {
  if (!isRecord(read) || !isRecord(written)) return;
  if ('value' in read) writtenValues.set(read, written.value);
  for (const key of Object.keys(read)) keepWritten(read[key], written[key]);
}

/** Where the path's last key stands. For a key that was merged in, it is the mapping that took it. */
function offsetOf(document: Document, path: Path): number {
  let node: unknown = document.contents;
  let offset = startOf(node);
  for (const step of path) {
    if (isAlias(node)) node = node.resolve(document);
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && key.value === step) : undefined;
    const item = isSeq(node) ? node.items[Number(step)] : undefined;
    const found = pair?.key ?? item;
    if (!isNode(found)) break;
    offset = startOf(found);
    node = pair ? pair.value : item;
  }
  return offset;
}
