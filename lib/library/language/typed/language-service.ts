import { statSync } from 'node:fs';
import type * as TypeScript from 'typescript';
import { CONTAINER_DECLARATIONS } from './container-types.js';
import { scriptOptions, type Toolchain, type Ts } from './toolchain.js';

interface VirtualFile {
  name: string;
  text: string;
}

/** TypeScript's language service over one script at a time. It reads only the app's files that the script leads to. */
export class ScriptLanguageService {
  readonly options: TypeScript.CompilerOptions;
  private readonly ts: Ts;
  private readonly service: TypeScript.LanguageService;
  private script: VirtualFile | undefined;
  private ambient: string[] = [];
  private version = 0;

  constructor(toolchain: Toolchain, isTyped: boolean, root: string, documents: TypeScript.DocumentRegistry) {
    const { ts } = toolchain;
    const globals = `${root.replaceAll('\\', '/')}/fluid-script.globals.d.ts`;
    const virtual = (file: string): string | undefined =>
      file === globals ? CONTAINER_DECLARATIONS : file === this.script?.name ? this.script.text : undefined;
    const readFile = (file: string): string | undefined => virtual(file) ?? ts.sys.readFile(file);
    this.ts = ts;
    this.options = scriptOptions(toolchain, isTyped);
    const host: TypeScript.LanguageServiceHost = {
      getCompilationSettings: () => this.options,
      getProjectVersion: () => String(this.version),
      getScriptFileNames: () => [globals, ...this.ambient, this.script!.name],
      getScriptVersion: (file) => (file === this.script?.name ? String(this.version) : stampOf(file)),
      getScriptSnapshot: (file) => {
        const text = readFile(file);
        return text === undefined ? undefined : ts.ScriptSnapshot.fromString(text);
      },
      getCurrentDirectory: () => root,
      getDefaultLibFileName: ts.getDefaultLibFilePath,
      readFile,
      fileExists: (file) => virtual(file) !== undefined || ts.sys.fileExists(file),
      directoryExists: ts.sys.directoryExists,
      getDirectories: ts.sys.getDirectories,
      realpath: ts.sys.realpath,
      useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
    };
    this.service = ts.createLanguageService(host, documents);
  }

  on(script: VirtualFile, ambient: string[]): TypeScript.LanguageService {
    if (script !== this.script) this.version += 1;
    this.script = script;
    this.ambient = ambient;
    return this.service;
  }

  /** The names that a module exports, or the static members of one of its classes, as seen from `file`. */
  membersOf(type: string, file: string, ambient: string[]): string[] {
    const probe = { name: `${file.replaceAll('\\', '/')}.members.ts`, text: `type Probe = ${type};` };
    const program = this.on(probe, ambient).getProgram()!;
    const checker = program.getTypeChecker();
    const alias = program.getSourceFile(probe.name)!.statements[0] as TypeScript.TypeAliasDeclaration;
    const holder = checker.getTypeFromTypeNode(alias.type);
    const symbol = holder.getSymbol();
    const types = symbol && symbol.flags & this.ts.SymbolFlags.ValueModule ? checker.getExportsOfModule(symbol) : [];
    return [...holder.getProperties(), ...types].map(({ name }) => name);
  }

  close(): void {
    this.service.dispose();
  }
}

function stampOf(file: string): string {
  const stats = file.includes('/node_modules/') ? undefined : statSync(file, { throwIfNoEntry: false });
  return `${stats?.mtimeMs} ${stats?.size}`;
}
