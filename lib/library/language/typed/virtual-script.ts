import type * as TypeScript from 'typescript';
import type { ModuleImport } from '../../../script/header/header.js';
import { parseHeader } from '../../../script/header/parse-header.js';
import { isTypeScriptFile } from '../../loading/local-paths.js';
import type { Span } from '../answers.js';
import { sameLengthText } from '../text.js';
import type { AppIndex } from './app-index.js';
import { Prologue } from './prologue.js';
import { isPrefix, type Modules } from './type-context.js';
import type { Ts } from './toolchain.js';

/** A script as TypeScript reads it: the prologue, and then the body at its own offsets plus `shift`. */
export class VirtualScript {
  readonly name: string;
  readonly isTyped: boolean;
  /** By `// @ts-nocheck`, which TypeScript would not see behind the prologue. */
  readonly isUnchecked: boolean;
  readonly text: string;
  readonly shift: number;
  readonly prologue: Prologue;
  private readonly headerSpan: { start: number; end: number } | undefined;

  constructor(
    ts: Ts,
    readonly file: string,
    readonly source: string,
    index: AppIndex,
    modules: Modules,
  ) {
    const { header, body, span } = parseHeader(sameLengthText(source.replace(/^\uFEFF#!/, '#! ')));
    this.isTyped = isTypeScriptFile(file);
    this.name = `${file.replaceAll('\\', '/')}.script.${this.isTyped ? 'ts' : 'js'}`;
    this.headerSpan = span;
    const tree = ts.createSourceFile(this.name, body, ts.ScriptTarget.ESNext);
    const words = new Set(body.match(/[\w$]+/g));
    const ofApp = importsOfApp(ts, tree, index, modules);
    const imports = [...header.imports, ...ofApp.values()];
    const context = { ...modules, index, isTyped: this.isTyped, ownNames: ownNamesOf(ts, tree), words };
    this.prologue = new Prologue({ ...header, imports }, context);
    this.shift = this.prologue.bindings.text.length;
    this.isUnchecked = (ts.getLeadingCommentRanges(body, 0) ?? []).some(({ pos, end }) =>
      /^\/\/\s*@ts-nocheck\b/.test(body.slice(pos, end)),
    );
    this.text = this.prologue.bindings.text + [...ofApp.keys()].reduce(blankOut, withoutReturns(ts, tree));
  }

  isInHeader(offset: number): boolean {
    return this.headerSpan !== undefined && offset >= this.headerSpan.start && offset < this.headerSpan.end;
  }
}

/** The statements that take the app's own classes from a prefix of the `packages` option. The prologue stands in for them. */
function importsOfApp(ts: Ts, tree: TypeScript.SourceFile, index: AppIndex, modules: Modules): Map<Span, ModuleImport> {
  const found = new Map<Span, ModuleImport>();
  for (const statement of tree.statements.filter(ts.isImportDeclaration)) {
    const { importClause: clause, moduleSpecifier, end } = statement;
    if (!clause?.namedBindings || clause.name || !ts.isNamedImports(clause.namedBindings)) continue;
    const specifier = ts.isStringLiteral(moduleSpecifier) ? moduleSpecifier.text : '';
    if (!isPrefix(specifier) || modules.isModule(specifier)) continue;
    const names = clause.namedBindings.elements.map(({ name, propertyName = name }) => ({
      imported: propertyName.text,
      local: name.text,
      offset: name.getStart(tree),
    }));
    if (!names.some(({ imported }) => index.declared.has(imported))) continue;
    const from = statement.getStart(tree);
    found.set({ from, to: end }, { kind: 'module', specifier, names, offset: from });
  }
  return found;
}

function blankOut(text: string, { from, to }: Span): string {
  return `${text.slice(0, from)};${text.slice(from + 1, to).replace(/./g, ' ')}${text.slice(to)}`;
}

function ownNamesOf(ts: Ts, tree: TypeScript.SourceFile): Set<string> {
  const names = tree.statements.flatMap((statement): (TypeScript.Node | undefined)[] => {
    if (ts.isVariableStatement(statement)) return statement.declarationList.declarations.map(({ name }) => name);
    if (!ts.isImportDeclaration(statement)) return [(statement as TypeScript.DeclarationStatement).name];
    const { name, namedBindings } = statement.importClause ?? {};
    const named = namedBindings && ts.isNamedImports(namedBindings) ? namedBindings.elements : [];
    return [name, ...named.map((item) => item.name)];
  });
  return new Set(names.flatMap((name) => (name && ts.isIdentifier(name) ? [name.text] : [])));
}

/** TypeScript does not look at the value of a top-level `return`. A `throw` is as long, and ends the flow too. */
function withoutReturns(ts: Ts, tree: TypeScript.SourceFile): string {
  let { text } = tree;
  const visit = (node: TypeScript.Node): void => {
    if (ts.isReturnStatement(node) && node.expression) {
      const start = node.getStart(tree);
      text = `${text.slice(0, start)}throw ${text.slice(start + 'return'.length)}`;
    } else if (!ts.isFunctionLike(node)) {
      ts.forEachChild(node, visit);
    }
  };
  visit(tree);
  return text;
}
