import { posix } from 'node:path';
import type { Tree } from '@angular-devkit/schematics';
import { loadTypeScript } from '../../library/language/typed/toolchain.js';
import { DEFAULT_LIBRARY } from '../../library/files/enclosing-folders.js';
import { withFirst } from './literal.js';
import { cliSetting, filesUnder, type Project } from './project.js';

const IMPORT = "import { FluidScriptModule } from 'nestjs-fluid-script';";
const IMPORTED = /^import\s*\{[^}]*\bFluidScriptModule\s*[,}]/m;
const REGISTERED = /^(?!\s*\/?\*)(?:(?!\/\/).)*\bFluidScriptModule\s*\.forRoot/m;

/** Returns what is left for the user to do, if anything is. */
export function registerModule(tree: Tree, project: Project): string | undefined {
  const { library, sourceRoot } = project;
  const option = library === DEFAULT_LIBRARY ? undefined : `appLibrary: '${library}'`;
  const registering = filesUnder(tree, sourceRoot).find(
    (file) => /(?<!spec|\.test)\.ts$/.test(file) && REGISTERED.test(String(tree.read(file))),
  );
  if (registering) {
    const isComplete = !option || String(tree.read(registering)).includes('appLibrary');
    return isComplete ? undefined : `Add ${option} to the options of FluidScriptModule in ${registering}.`;
  }

  const call = `FluidScriptModule.forRoot(${option ? `{ ${option} }` : ''})`;
  const path = rootModuleOf(tree, project);
  const changed = path === undefined ? undefined : withModule(String(tree.read(path)), call);
  if (!path || !changed)
    return `The root module was not changed. Add ${call}, from nestjs-fluid-script, to its imports.`;
  tree.overwrite(path, changed);
  return undefined;
}

function rootModuleOf(tree: Tree, project: Project): string | undefined {
  const entry = posix.join(project.sourceRoot, `${cliSetting<string>(tree, project, 'entryFile') ?? 'main'}.ts`);
  const main = String(tree.read(entry) ?? '');
  const name = /NestFactory\s*\.\s*create\w*\s*(?:<[^>]*>)?\(\s*(\w+)/.exec(main)?.[1] ?? 'AppModule';
  const specifier = new RegExp(`\\b${name}\\b[^;]*?from\\s*['"](\\.[^'"]+)`).exec(main)?.[1] ?? './app.module';
  const path = posix.join(posix.dirname(entry), `${specifier.replace(/\.[jt]s$/, '')}.ts`);
  return tree.exists(path) ? path : undefined;
}

function withModule(text: string, call: string): string | undefined {
  const ts = loadTypeScript(process.cwd());
  if (typeof ts?.createSourceFile !== 'function') return undefined;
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
  const value = imports && ts.isPropertyAssignment(imports) ? imports.initializer : undefined;
  const list = value && ts.isArrayLiteralExpression(value) ? value : undefined;
  if (imports ? !list : metadata.properties.some(ts.isSpreadAssignment)) return undefined;
  const lineEnd = text.includes('\r\n') ? '\r\n' : '\n';
  const changed = list
    ? withFirst(text, list, list.elements, call, lineEnd)
    : withFirst(text, metadata, metadata.properties, `imports: [${call}]`, lineEnd);
  const importLine = IMPORTED.test(text) ? '' : lineEnd + IMPORT;
  return changed.slice(0, lastImport.end) + importLine + changed.slice(lastImport.end);
}
