import type { AnyNode, Program } from 'acorn';
import type { ModuleImport } from '../header/header.js';
import { attempt } from '../../common/attempt.js';
import { FindingError } from '../../common/problem.js';
import { readModuleSyntax, refuseExports, refuseReassignedExports, withoutTypeImports } from './module-syntax.js';
import { refuseOversized } from './size-limits.js';
import { asPlainCode, blankTypes, transformTypes, type PlainCode } from './strip-types.js';
import { declaredNames, forEachChild, parseProgram } from './syntax-tree.js';

type Role = 'script' | 'helper';

interface ParsedCode {
  plain: PlainCode;
  program: Program;
}

/** Too short to do harm, whatever it holds. */
const SMALL_FILE = 1500;

/** What loading needs to know of a body. The syntax tree is not kept: rewriting waits for the first run. */
export interface AnalysedBody {
  role: Role;
  plain: PlainCode;
  /** With offsets in the source. */
  imports: ModuleImport[];
  /** Top-level variables, with offsets in the plain code. */
  declared: Map<string, number>;
  /** Undefined when `export *` leaves the list open. */
  exportNames: string[] | undefined;
}

/** Checks a body's syntax. Throws a `FindingError` with an offset in `source`. */
export function analyse(source: string, role: Role, isTypeScript: boolean): AnalysedBody {
  const { plain, program } = isTypeScript ? readTypeScript(source, role) : readJavaScript(source, role);
  return withOffsetsInSource(plain, () => {
    if (plain.code.length > SMALL_FILE) refuseOversized(program);
    const { imports, exports, starExports } = readModuleSyntax(program);
    if (role === 'script') refuseExports(program);
    else refuseReassignedExports(program, new Set(exports.values()));
    return {
      role,
      plain,
      imports: imports.map((item) => inSource(item, plain)),
      declared: topLevelNames(program),
      exportNames: starExports.length > 0 ? undefined : [...exports.keys()],
    };
  });
}

function readJavaScript(source: string, role: Role): ParsedCode {
  const hint = (): string | undefined =>
    hasTypeSyntax(source) ? 'This is TypeScript: give the file the extension .ts.' : undefined;
  return { plain: asPlainCode(source), program: parseProgram(source, role === 'script', hint) };
}

/** Blanking the types is quicker and moves nothing. What it cannot read, the full transform reads or refuses. */
function readTypeScript(source: string, role: Role): ParsedCode {
  const blanked = blankTypes(source);
  const program = blanked && attempt(() => parseProgram(blanked.code, role === 'script'));
  if (program) return { plain: blanked, program: withoutTypeImports(program, blanked.code) };
  const plain = transformTypes(source);
  return { plain, program: withOffsetsInSource(plain, () => parseProgram(plain.code, role === 'script')) };
}

function withOffsetsInSource<T>(plain: PlainCode, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof FindingError) throw new FindingError(plain.sourceOffset(error.offset), error.message);
    throw error;
  }
}

export function hasTypeSyntax(source: string): boolean {
  return attempt(() => readTypeScript(source, 'script').plain.code !== source) ?? false;
}

function topLevelNames(program: Program): Map<string, number> {
  return new Map(program.body.flatMap(declaredNames).map(({ name, start }) => [name, start]));
}

/** The offsets are worked out only when a problem asks for them, because that takes a source map. */
function inSource(item: ModuleImport, plain: PlainCode): ModuleImport {
  const relocated = <T extends { offset: number }>(located: T): T => ({
    ...located,
    get offset(): number {
      return plain.sourceOffset(located.offset);
    },
  });
  return relocated({ ...item, names: item.names.map(relocated) });
}

/** Every word of the code: a cheap superset of the names that it uses. */
export function wordsOf({ plain }: AnalysedBody): Set<string> {
  return new Set(plain.code.match(/[\p{ID_Continue}$]+/gu));
}

/** Whether the code has the name as a variable, a property or a whole string. A comment does not count. */
export function usesName({ plain, role }: AnalysedBody, name: string): boolean {
  if (!plain.code.includes(name)) return false;
  const pending: AnyNode[] = [parseProgram(plain.code, role === 'script')];
  for (const node of pending) {
    if (node.type === 'Identifier' ? node.name === name : node.type === 'Literal' && node.value === name) return true;
    forEachChild(node, (child) => pending.push(child));
  }
  return false;
}
