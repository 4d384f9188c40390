import type { Program } from 'acorn';
import type { ModuleImport } from '../header/header.js';
import { attempt } from '../../common/attempt.js';
import { FindingError } from '../../common/problem.js';
import { CodeIndex } from './code-index.js';
import { refuseSharedEnumMembers, refuseSharedMembers } from './merged-blocks.js';
import { readModuleSyntax, refuseExports, refuseReassignedExports, withoutTypeImports } from './module-syntax.js';
import { passesQuickly } from './quick-check.js';
import { refuseOversized } from './size-limits.js';
import { asPlainCode, blankTypes, transformTypes, type PlainCode } from './strip-types.js';
import { declaredNames, nodesIn, parseProgram } from './syntax-tree.js';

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
  readonly declared: Map<string, number>;
  /** Those of them that the script is also given. */
  clashes: { name: string; offset: number }[];
  /** Undefined when `export *` leaves the list open. */
  exportNames: string[] | undefined;
}

/** Checks a body's syntax. `given` are the variables that it must not declare. Throws a `FindingError` with an offset in `source`. */
export function analyse(source: string, role: Role, isTypeScript: boolean, given: string[] = []): AnalysedBody {
  const blanked = isTypeScript ? blankTypes(source) : undefined;
  if (blanked && role === 'script' && passesQuickly(blanked.code, given)) return new UnparsedScript(blanked);
  const { plain, program } = isTypeScript ? readTypeScript(source, role, blanked) : readJavaScript(source, role);
  return withOffsetsInSource(plain, () => {
    if (plain.code.length > SMALL_FILE) refuseOversized(program);
    const { imports, exports, starExports } = readModuleSyntax(program);
    if (role === 'script') refuseExports(program);
    else refuseReassignedExports(program, new Set(exports.values()));
    const declared = topLevelNames(program);
    return {
      role,
      plain,
      imports: imports.map((item) => inSource(item, plain)),
      declared,
      clashes: given.flatMap((name) => (declared.has(name) ? { name, offset: declared.get(name)! } : [])),
      exportNames: starExports.length > 0 ? undefined : [...exports.keys()],
    };
  });
}

/** Most scripts of a large library do not run soon after the boot, and need no syntax tree until they do. */
class UnparsedScript implements AnalysedBody {
  readonly role = 'script';
  readonly imports = [];
  readonly clashes = [];
  readonly exportNames = [];
  private names: Map<string, number> | undefined = undefined;

  constructor(readonly plain: PlainCode) {}

  get declared(): Map<string, number> {
    return (this.names ??= topLevelNames(parseProgram(this.plain.code, true)));
  }
}

function readJavaScript(source: string, role: Role): ParsedCode {
  const hint = (): string | undefined =>
    hasTypeSyntax(source) ? 'This is TypeScript: give the file the extension .ts.' : undefined;
  return { plain: asPlainCode(source), program: parseProgram(source, role === 'script', hint) };
}

/** Blanking the types is quicker and moves nothing. What it cannot read, the full transform reads or refuses. */
function readTypeScript(source: string, role: Role, blanked: PlainCode | undefined): ParsedCode {
  const program = blanked && attempt(() => parseProgram(blanked.code, role === 'script'));
  if (program) return { plain: blanked, program: withoutTypeImports(program, blanked.code) };
  refuseSharedEnumMembers(source);
  const plain = transformTypes(source);
  return withOffsetsInSource(plain, () => {
    const index = new CodeIndex({ plain, role });
    refuseSharedMembers(index);
    return { plain, program: index.program };
  });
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
  return attempt(() => readTypeScript(source, 'script', blankTypes(source)).plain.code !== source) ?? false;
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
  return nodesIn(parseProgram(plain.code, role === 'script')).some((node) =>
    node.type === 'Identifier' ? node.name === name : node.type === 'Literal' && node.value === name,
  );
}
