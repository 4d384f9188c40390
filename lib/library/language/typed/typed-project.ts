import { isBuiltin } from 'node:module';
import type * as TypeScript from 'typescript';
import { getOrAdd } from '../../../common/collections.js';
import { positionAt } from '../../../common/problem.js';
import { isTypeScriptFile } from '../../loading/local-paths.js';
import type { CompletionKind, Completions, Diagnostic, Hover } from '../answers.js';
import type { Catalogue } from '../catalogue.js';
import { sameLengthText, wordAt } from '../text.js';
import { AppIndex, type SourcePosition } from './app-index.js';
import { ScriptLanguageService } from './language-service.js';
import { isPrefix } from './type-context.js';
import { findToolchain, type Toolchain } from './toolchain.js';
import { VirtualScript } from './virtual-script.js';

/** A top-level `return`, and a package or a helper in JavaScript that has no typings. */
const ALLOWED = [1108, 7016];
/** Arithmetic on dates and the like. */
const ALLOWED_IN_JAVASCRIPT = [2362, 2363];
const UNKNOWN_MEMBER = [2305, 2339, 2459, 2551, 2614, 2724];
const UNKNOWN_NAME = [2304, 2552];
const UNKNOWN_MODULE = 2307;
const KINDS: Record<string, CompletionKind> = {
  method: 'method',
  function: 'method',
  property: 'property',
  getter: 'property',
  class: 'class',
  interface: 'class',
  keyword: 'keyword',
  const: 'constant',
};

/** Gives scripts the types that their headers declare, from the app's own sources. */
export class TypedProject {
  private index: AppIndex;
  private readonly services: { typed: ScriptLanguageService; lenient: ScriptLanguageService };
  private readonly members = new Map<string, string[]>();
  private latest: VirtualScript | undefined;

  private constructor(
    private readonly toolchain: Toolchain,
    root: string,
  ) {
    const { ts } = toolchain;
    const documents = ts.createDocumentRegistry(ts.sys.useCaseSensitiveFileNames, root);
    const serviceFor = (isTyped: boolean): ScriptLanguageService =>
      new ScriptLanguageService(toolchain, isTyped, root, documents);
    this.services = { typed: serviceFor(true), lenient: serviceFor(false) };
    this.index = new AppIndex(toolchain);
  }

  static async open(root: string, tsconfig?: string): Promise<TypedProject | { missing: string }> {
    const toolchain = findToolchain(root, tsconfig);
    return 'missing' in toolchain ? toolchain : new TypedProject(toolchain, root);
  }

  /** Type errors only. */
  diagnostics(file: string, source: string): Diagnostic[] {
    const [service, { name, shift, prologue, isTyped, isUnchecked }] = this.ready(file, source);
    if (isUnchecked) return prologue.problems;
    const ignored = isTyped ? [...ALLOWED] : [...ALLOWED, ...ALLOWED_IN_JAVASCRIPT];
    if (prologue.hasUnknownNames) ignored.push(...UNKNOWN_NAME);
    const found = [...prologue.problems];
    for (const { code, start = 0, length = 0, messageText } of service.getSemanticDiagnostics(name)) {
      const message = this.toolchain.ts.flattenDiagnosticMessageText(messageText, ' ');
      const report = (from: number, to: number): number => found.push({ from, to, severity: 'error', message });
      if (start < shift) {
        const origin = prologue.bindings.originOf(start);
        if (origin && UNKNOWN_MEMBER.includes(code)) report(origin.offset, origin.offset + origin.name.length);
        continue;
      }
      const [from, to] = [start - shift, start - shift + length];
      const isAppPrefix = code === UNKNOWN_MODULE && isPrefix(source.slice(from + 1, to - 1));
      if (!ignored.includes(code) && !isAppPrefix) report(from, to);
    }
    return found;
  }

  /** Undefined inside the header, and where TypeScript has nothing to offer. */
  complete(file: string, source: string, offset: number): Completions | undefined {
    const [service, script] = this.ready(file, source);
    if (script.isInHeader(offset)) return undefined;
    const found = service.getCompletionsAtPosition(script.name, offset + script.shift, {});
    const entries = found?.entries.filter(({ kind }) => kind !== 'warning') ?? [];
    if (entries.length === 0) return undefined;
    const items = entries.map(({ name, kind }) => ({ label: name, kind: KINDS[kind] ?? 'variable' }));
    return { ...wordAt(source, offset), items };
  }

  hover(file: string, source: string, offset: number): Hover | null {
    const [service, script] = this.ready(file, source);
    if (script.isInHeader(offset)) return null;
    const info = service.getQuickInfoAtPosition(script.name, offset + script.shift);
    if (!info) return null;
    const { displayPartsToString } = this.toolchain.ts;
    const from = info.textSpan.start - script.shift;
    const documentation = displayPartsToString(info.documentation) || undefined;
    return { from, to: from + info.textSpan.length, signature: displayPartsToString(info.displayParts), documentation };
  }

  /** A variable of the header leads to its type. */
  definition(file: string, source: string, offset: number): SourcePosition[] {
    const [service, script] = this.ready(file, source);
    const { name, shift } = script;
    if (script.isInHeader(offset)) {
      const { from, to } = wordAt(source, offset);
      const declared = this.index.declared.get(source.slice(from, to)) ?? [];
      return declared.map(({ file: home, line, column }) => ({ file: home, line, column }));
    }
    const direct = service.getDefinitionAtPosition(name, offset + shift) ?? [];
    const isFromHeader = direct.some(({ fileName, textSpan }) => fileName === name && textSpan.start < shift);
    const found = isFromHeader ? (service.getTypeDefinitionAtPosition(name, offset + shift) ?? []) : direct;
    return found.flatMap(({ fileName, textSpan: { start } }) => {
      if (fileName === name) return start < shift ? [] : [positionIn(file, source, start - shift)];
      const text = this.toolchain.ts.sys.readFile(fileName);
      return text === undefined ? [] : [positionIn(fileName, text, start)];
    });
  }

  catalogue(): Catalogue {
    return this.index.catalogue();
  }

  /** Call it when the app's files have changed. */
  refresh(): void {
    this.index = new AppIndex(this.toolchain);
    this.members.clear();
    this.latest = undefined;
  }

  close(): void {
    for (const service of Object.values(this.services)) service.close();
  }

  private ready(file: string, source: string): [TypeScript.LanguageService, VirtualScript] {
    const { ts } = this.toolchain;
    const { options } = this.services.lenient;
    const isModule = (specifier: string): boolean =>
      isBuiltin(specifier) || ts.resolveModuleName(specifier, file, options, ts.sys).resolvedModule !== undefined;
    const service = isTypeScriptFile(file) ? this.services.typed : this.services.lenient;
    const membersOf = (type: string): string[] =>
      getOrAdd(this.members, type, () => service.membersOf(type, file, this.index.ambient));
    if (this.latest?.file !== file || this.latest.source !== source)
      this.latest = new VirtualScript(ts, file, source, this.index, { isModule, membersOf });
    return [service.on(this.latest, this.index.ambient), this.latest];
  }
}

function positionIn(file: string, text: string, offset: number): SourcePosition {
  return { file, ...positionAt(sameLengthText(text), offset) };
}
