import type * as TypeScript from 'typescript';
import { parseHeader } from '../../header/parse-header.js';
import { isTypeScriptFile } from '../../loading/local-paths.js';
import { sameLengthText } from '../text.js';
import type { AppIndex } from './app-index.js';
import { Prologue } from './prologue.js';
import type { Ts } from './toolchain.js';

/** A script as TypeScript reads it: the prologue, and then the body at its own offsets plus `shift`. */
export class VirtualScript {
  readonly name: string;
  readonly isTyped: boolean;
  readonly text: string;
  readonly shift: number;
  readonly prologue: Prologue;
  private readonly headerSpan: { start: number; end: number } | undefined;

  constructor(
    ts: Ts,
    readonly file: string,
    readonly source: string,
    index: AppIndex,
    isModule: (specifier: string) => boolean,
  ) {
    const { header, body, span } = parseHeader(sameLengthText(source));
    this.isTyped = isTypeScriptFile(file);
    this.name = `${file.replaceAll('\\', '/')}.script.${this.isTyped ? 'ts' : 'js'}`;
    this.headerSpan = span;
    const tree = ts.createSourceFile(this.name, body, ts.ScriptTarget.ESNext);
    const words = new Set(body.match(/[\w$]+/g));
    this.prologue = new Prologue(header, {
      index,
      isTyped: this.isTyped,
      ownNames: ownNamesOf(ts, tree),
      words,
      isModule,
    });
    this.shift = this.prologue.text.length;
    this.text = this.prologue.text + withoutReturns(ts, tree);
  }

  isInHeader(offset: number): boolean {
    return this.headerSpan !== undefined && offset >= this.headerSpan.start && offset < this.headerSpan.end;
  }
}

function ownNamesOf(ts: Ts, tree: TypeScript.SourceFile): Set<string> {
  const names = tree.statements.flatMap((statement): (TypeScript.Node | undefined)[] => {
    if (ts.isVariableStatement(statement)) return statement.declarationList.declarations.map(({ name }) => name);
    if (!ts.isImportDeclaration(statement)) return [(statement as TypeScript.DeclarationStatement).name];
    const { name, namedBindings } = statement.importClause ?? {};
    return [
      name,
      ...(namedBindings && ts.isNamedImports(namedBindings) ? namedBindings.elements.map((item) => item.name) : []),
    ];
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
