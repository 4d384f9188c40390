import { basename } from 'node:path';
import type * as TypeScript from 'typescript';
import type { Problem } from '../../../common/problem.js';
import { EMPTY_CATALOGUE, type Catalogue } from '../catalogue.js';
import type { Toolchain, Ts } from './toolchain.js';

export type SourcePosition = Pick<Problem, 'file' | 'line' | 'column'>;

interface Declared extends SourcePosition {
  /** The name to import it by, unless it is not exported. */
  exported: string | undefined;
  isClass: boolean;
  isValue: boolean;
  isType: boolean;
  /** How many type arguments it cannot do without. */
  arity: number;
  decorators: string[];
}

/** What the app's sources declare and import, by name. It only parses them, which is quick. */
export class AppIndex {
  readonly declared = new Map<string, Declared[]>();
  /** The package that the app imports a name from. */
  readonly imported = new Map<string, string>();
  /** Files that may declare globals. */
  readonly ambient: string[] = [];

  constructor({ ts, listFiles }: Toolchain) {
    for (const file of listFiles()) {
      const source = ts.createSourceFile(file, ts.sys.readFile(file) ?? '', ts.ScriptTarget.ESNext);
      const isGlobal = source.isDeclarationFile && !ts.isExternalModule(source);
      if (isGlobal || /^declare (global|module)\b/m.test(source.text)) this.ambient.push(file);
      const exportedLater = laterExportsOf(ts, source);
      for (const statement of source.statements) this.add(ts, source, statement, exportedLater);
    }
  }

  /** The one declaration of a name. A class outranks its namesakes, and then what is exported does. */
  find(name: string, meaning: 'isValue' | 'isType' = 'isValue'): Declared | undefined {
    const all = (this.declared.get(name) ?? []).filter((one) => one[meaning]);
    const classes = all.filter(({ isClass }) => isClass);
    const [only, rival] = classes.length > 0 ? classes : all.filter(({ exported }) => exported);
    return rival ? undefined : only;
  }

  catalogue(): Catalogue {
    const marked = (decorator: string): [string, Declared][] =>
      [...this.declared].flatMap(([name, all]) =>
        all.filter(({ decorators }) => decorators.includes(decorator)).map((one): [string, Declared] => [name, one]),
      );
    return {
      ...EMPTY_CATALOGUE,
      providers: () =>
        marked('Injectable').map(([name, { file }]) => ({ name, isClass: true, module: basename(file) })),
      entities: () => marked('Entity').map(([name]) => ({ name, fields: [] })),
    };
  }

  private add(
    ts: Ts,
    source: TypeScript.SourceFile,
    statement: TypeScript.Statement,
    exportedLater: Map<string, string>,
  ): void {
    if (ts.isImportDeclaration(statement)) return this.addImport(ts, statement);
    const isClass = ts.isClassDeclaration(statement);
    const isOnlyType = ts.isInterfaceDeclaration(statement) || ts.isTypeAliasDeclaration(statement);
    const { typeParameters = [] } = statement as { typeParameters?: readonly TypeScript.TypeParameterDeclaration[] };
    const named = ts.isVariableStatement(statement)
      ? statement.declarationList.declarations
      : [statement as TypeScript.DeclarationStatement];
    const modifiers = (statement as { modifiers?: readonly TypeScript.Node[] }).modifiers ?? [];
    const has = (kind: TypeScript.SyntaxKind): boolean => modifiers.some((modifier) => modifier.kind === kind);
    const decorators = modifiers.flatMap((modifier) => /^@(\w+)/.exec(modifier.getText(source))?.[1] ?? []);
    for (const { name } of named) {
      if (!name || !ts.isIdentifier(name)) continue;
      const { line, character } = source.getLineAndCharacterOfPosition(name.getStart(source));
      const exported = has(ts.SyntaxKind.DefaultKeyword)
        ? 'default'
        : has(ts.SyntaxKind.ExportKeyword)
          ? name.text
          : exportedLater.get(name.text);
      const declared = {
        file: source.fileName,
        line: line + 1,
        column: character + 1,
        exported,
        isClass,
        isValue: !isOnlyType,
        isType: isOnlyType || isClass || ts.isEnumDeclaration(statement),
        arity: typeParameters.filter((parameter) => !parameter.default).length,
        decorators,
      };
      this.declared.set(name.text, [...(this.declared.get(name.text) ?? []), declared]);
    }
  }

  private addImport(ts: Ts, { importClause, moduleSpecifier }: TypeScript.ImportDeclaration): void {
    const { text } = moduleSpecifier as TypeScript.StringLiteral;
    const bindings = importClause?.namedBindings;
    if (text.startsWith('.') || !bindings || !ts.isNamedImports(bindings)) return;
    for (const { name, propertyName } of bindings.elements) this.imported.set((propertyName ?? name).text, text);
  }
}

/** `export { A as B }` and `export default A`, by the local name. */
function laterExportsOf(ts: Ts, source: TypeScript.SourceFile): Map<string, string> {
  return new Map(
    source.statements.flatMap((statement): [string, string][] => {
      if (ts.isExportAssignment(statement) && !statement.isExportEquals)
        return [[statement.expression.getText(source), 'default']];
      const list = ts.isExportDeclaration(statement) && !statement.moduleSpecifier ? statement.exportClause : undefined;
      if (!list || !ts.isNamedExports(list)) return [];
      return list.elements.map(({ name, propertyName = name }) => [propertyName.text, name.text]);
    }),
  );
}
