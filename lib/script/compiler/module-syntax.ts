import type { AnyNode, Identifier, Literal, Program } from 'acorn';
import type { ImportedName, ModuleImport } from '../header/header.js';
import { FindingError } from '../../common/problem.js';
import type { Edits } from './edits.js';
import { declaredNames, forEachChild, isFunction, patternNames } from './syntax-tree.js';

const DEFAULT_EXPORT = '$fs_default';

/** A file's `import` and `export` statements. Offsets are those of the parsed code. */
interface ModuleSyntax {
  imports: ModuleImport[];
  /** Exported name to local variable. */
  exports: Map<string, string>;
  /** The local namespaces that `export * from` passes on. */
  starExports: string[];
}

const nameOf = (node: Identifier | Literal): string => (node.type === 'Identifier' ? node.name : String(node.value));

export function readModuleSyntax(program: Program): ModuleSyntax {
  const syntax: ModuleSyntax = { imports: [], exports: new Map(), starExports: [] };
  const addImport = (source: Literal, names: ImportedName[]): void => {
    syntax.imports.push({ kind: 'module', specifier: String(source.value), offset: source.start, names });
  };
  const passOn = (imported: string, node: AnyNode, exported: string | undefined): ImportedName => {
    const local = `$fs_export${node.start}`;
    if (exported === undefined) syntax.starExports.push(local);
    else syntax.exports.set(exported, local);
    return { imported, local, offset: node.start };
  };

  for (const statement of program.body) {
    if (statement.type === 'ImportDeclaration') {
      const names = statement.specifiers.map((item) => {
        const whole = item.type === 'ImportDefaultSpecifier' ? 'default' : '*';
        const imported = item.type === 'ImportSpecifier' ? nameOf(item.imported) : whole;
        return { imported, local: item.local.name, offset: item.start };
      });
      addImport(statement.source, names);
    } else if (statement.type === 'ExportAllDeclaration') {
      addImport(statement.source, [
        passOn('*', statement, statement.exported ? nameOf(statement.exported) : undefined),
      ]);
    } else if (statement.type === 'ExportDefaultDeclaration') {
      syntax.exports.set('default', declaredNames(statement)[0]?.name ?? DEFAULT_EXPORT);
    } else if (statement.type === 'ExportNamedDeclaration' && statement.source) {
      const names = statement.specifiers.map((item) => passOn(nameOf(item.local), item, nameOf(item.exported)));
      addImport(statement.source, names);
    } else if (statement.type === 'ExportNamedDeclaration') {
      for (const { name } of declaredNames(statement)) syntax.exports.set(name, name);
      for (const item of statement.specifiers) syntax.exports.set(nameOf(item.exported), nameOf(item.local));
    }
  }
  return syntax;
}

/** TypeScript drops an import that no code uses, because it may name a type. Only `import 'x'` always stays. */
export function withoutTypeImports(program: Program, code: string): Program {
  if (!program.body.some((statement) => 'source' in statement && statement.source)) return program;
  const used = new Set<string>();
  const visit = (node: AnyNode): void => {
    if (node.type === 'Identifier') used.add(node.name);
    if (node.type === 'ImportDeclaration') return;
    const named = node as { computed?: boolean; shorthand?: boolean; key?: AnyNode; property?: AnyNode };
    const key = named.computed || named.shorthand ? undefined : (named.key ?? named.property);
    forEachChild(node, (child) => child !== key && visit(child));
  };
  visit(program);
  const body = program.body.flatMap((statement): Program['body'] => {
    if (statement.type === 'ExportNamedDeclaration' && statement.source && !statement.specifiers[0]) return [];
    if (statement.type !== 'ImportDeclaration') return [statement];
    const specifiers = statement.specifiers.filter(({ local }) => used.has(local.name));
    const isBare = !code.slice(statement.start, statement.source.start).includes('from');
    return isBare || specifiers.length > 0 ? [{ ...statement, specifiers }] : [];
  });
  return { ...program, body };
}

/** Leaves only the declarations of a top-level `import` or `export`. Returns the text that must follow it. */
export function eraseModuleSyntax(statement: AnyNode, edits: Edits): string {
  if (!/^(Import|Export\w+)Declaration$/.test(statement.type)) return '';
  const declaration = 'declaration' in statement ? statement.declaration : undefined;
  edits.blank(statement.start, declaration?.start ?? statement.end);
  // The semicolon keeps the neighbours apart in code that leaves them out.
  edits.insert(statement.start, ';');
  if (statement.type !== 'ExportDefaultDeclaration' || declaredNames(statement).length > 0) return '';
  edits.insert(statement.declaration.start, `const ${DEFAULT_EXPORT}=`);
  return ';';
}

export function refuseExports(program: Program): void {
  for (const statement of program.body) {
    const isEmpty = statement.type === 'ExportNamedDeclaration' && !statement.declaration && !statement.specifiers[0];
    if (!statement.type.startsWith('Export') || isEmpty) continue;
    throw new FindingError(
      statement.start,
      'A script cannot export. Use `return` for its result, or start the file name with "_" to make it a helper.',
    );
  }
}

/** Importers get a helper's values once it has been evaluated, so a later assignment would never reach them. */
export function refuseReassignedExports(program: Program, exported: ReadonlySet<string>): void {
  const visit = (node: AnyNode, shadowed: ReadonlySet<string> | undefined): void => {
    const target = node.type === 'AssignmentExpression' ? node.left : node.type === 'UpdateExpression' && node.argument;
    const assigned = shadowed && target && patternNames(target).find(({ name }) => isLive(name, shadowed));
    if (assigned) {
      throw new FindingError(
        assigned.start,
        `"${assigned.name}" is exported and assigned here, which its importers would not see. ` +
          'Export a function that returns it, or an object that holds it.',
      );
    }
    const inner = isFunction(node) ? new Set([...(shadowed ?? []), ...namesDeclaredIn(node, exported)]) : shadowed;
    forEachChild(node, (child) => visit(child, inner));
  };
  const isLive = (name: string, shadowed: ReadonlySet<string>): boolean => exported.has(name) && !shadowed.has(name);
  visit(program, undefined);
}

function namesDeclaredIn(fn: AnyNode, among: ReadonlySet<string>): string[] {
  const found = 'params' in fn ? fn.params.flatMap(patternNames) : [];
  const visit = (node: AnyNode): void => {
    found.push(...declaredNames(node));
    if (!isFunction(node)) forEachChild(node, visit);
  };
  forEachChild(fn, visit);
  return found.map(({ name }) => name).filter((name) => among.has(name));
}
