import { createRequire } from 'node:module';
import { posix, resolve } from 'node:path';
import type { Tree } from '@angular-devkit/schematics';
import type * as TypeScript from 'typescript';

const IMPORT = "import { FluidScriptModule } from 'nestjs-fluid-script';";

/** False when the root module cannot be found or understood. */
export function registerModule(tree: Tree, sourceRoot: string, call: string): boolean {
  const path = rootModuleOf(tree, sourceRoot);
  if (!tree.exists(path)) return false;
  const text = String(tree.read(path));
  if (/\bFluidScriptModule\.forRoot/.test(text)) return true;
  const changed = withModule(text, call);
  if (changed !== undefined) tree.overwrite(path, changed);
  return changed !== undefined;
}

function rootModuleOf(tree: Tree, sourceRoot: string): string {
  const main = String(tree.read(posix.join(sourceRoot, 'main.ts')) ?? '');
  const name = /NestFactory\s*\.\s*create\w*\s*(?:<[^>]*>)?\(\s*(\w+)/.exec(main)?.[1] ?? 'AppModule';
  const specifier = new RegExp(`\\b${name}\\b[^;]*?from\\s*['"](\\.[^'"]+)`).exec(main)?.[1] ?? './app.module';
  return posix.join(sourceRoot, `${specifier.replace(/\.[jt]s$/, '')}.ts`);
}

function withModule(text: string, call: string): string | undefined {
  const ts = createRequire(resolve('package.json'))('typescript') as typeof TypeScript;
  if (typeof ts.createSourceFile !== 'function') return undefined;
  const source = ts.createSourceFile('module.ts', text, ts.ScriptTarget.ESNext, true);
  const metadata = source.statements
    .flatMap((statement) => (ts.isClassDeclaration(statement) ? (ts.getDecorators(statement) ?? []) : []))
    .flatMap(({ expression }) =>
      ts.isCallExpression(expression) && expression.expression.getText() === 'Module' ? expression.arguments : [],
    )
    .at(-1);
  const lastImport = source.statements.findLast(ts.isImportDeclaration);
  if (!metadata || !lastImport || !ts.isObjectLiteralExpression(metadata)) return undefined;

  const imports = metadata.properties.find(({ name }) => name?.getText().replace(/['"]/g, '') === 'imports');
  const list = imports && ts.isPropertyAssignment(imports) ? imports.initializer : undefined;
  if (imports ? !list || !ts.isArrayLiteralExpression(list) : metadata.properties.some(ts.isSpreadAssignment))
    return undefined;
  const at = (list ?? metadata).getStart() + 1;
  const [gap] = /^\s*/.exec(text.slice(at))!;
  const item = list ? call : `imports: [${call}]`;
  const addition = /^\s*[\]}]/.test(text.slice(at)) ? item : `${gap}${item},${gap ? '' : ' '}`;
  const lineEnd = text.includes('\r\n') ? '\r\n' : '\n';
  return text.slice(0, lastImport.end) + lineEnd + IMPORT + text.slice(lastImport.end, at) + addition + text.slice(at);
}
