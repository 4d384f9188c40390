import { analyse, wordsOf, type AnalysedBody } from '../../script/compiler/analyse.js';
import type { ModuleImport } from '../../script/header/header.js';
import { parseHeader } from '../../script/header/parse-header.js';
import type { Declarations, ScriptBinder } from '../../script/injection/binder.js';
import type { Binding } from '../../script/injection/binding.js';
import { suspectCode } from '../../script/warnings/code-warnings.js';
import { atImport, ownWarning } from '../../script/warnings/warning.js';
import { isScriptPath } from '../files/file-kinds.js';
import { messageOf } from '../../common/errors.js';
import { FindingError } from '../../common/problem.js';
import { didYouMean } from '../../common/suggest.js';
import { Program, type JsonModule, type LocalImport } from '../../execution/program.js';
import { candidateFiles, isRelativeSpecifier, isTypeScriptFile, pathInLibrary } from './local-paths.js';
import type { LinkedHelper, SourceBatch } from './source-batch.js';
import { LoadingFile } from './loading-file.js';

/** Joins a body to the app's values and to the helpers that it imports. */
export class Linker {
  constructor(
    private readonly binder: ScriptBinder,
    private readonly batch: SourceBatch,
  ) {}

  /** `declared` and `inputs` are what a script's header adds to its body. */
  async link(
    loading: LoadingFile,
    body: AnalysedBody,
    declared: Declarations = {},
    inputs: string[] = [],
  ): Promise<{ program: Program; interceptors: Binding[]; classes: (Function | undefined)[] }> {
    const { file, text } = loading;
    const imports: Declarations['imports'] = [];
    const localImports: LocalImport[] = [];
    const localNames = new Set<string>();
    for (const item of [...(declared.imports ?? []), ...body.imports]) {
      if (item.kind === 'dotted' || !isRelativeSpecifier(item.specifier)) {
        imports.push(item);
        continue;
      }
      for (const { local } of item.names) localNames.add(local);
      const module = await this.importLocal(loading, item);
      if (module) localImports.push({ module, names: item.names });
    }

    let words: Set<string> | undefined;
    const isFree = (name: string): boolean => !body.declared.has(name) && !inputs.includes(name);
    const wants = (name: string): boolean =>
      (words ??= wordsOf(body)).has(name) && isFree(name) && !localNames.has(name);
    const { isPreview } = this.batch;
    const bound = await this.binder.bind({ ...declared, file, imports, localImports: localNames, wants, isPreview });
    loading.report(...bound.findings);

    const importModule = async (specifier: string): Promise<object> => {
      if (!isRelativeSpecifier(specifier)) return this.binder.importModule(specifier, file);
      throw new Error(`import("${specifier}") cannot load a file of the library. Use an import statement.`);
    };
    const program = new Program({ file, text, body, inputs, bindings: bound.bindings, localImports, importModule });
    return { program, interceptors: bound.interceptors, classes: bound.classes };
  }

  async linkHelper(loading: LoadingFile): Promise<LinkedHelper> {
    const module = loading.file.endsWith('.json')
      ? loading.attempt(() => jsonModule(loading))
      : await this.helperProgram(loading);
    return { module, problems: loading.problems, warnings: loading.warnings, dependencies: loading.dependencies };
  }

  private async importLocal(loading: LoadingFile, item: ModuleImport): Promise<Program | JsonModule | undefined> {
    const file = loading.attempt(() => this.locate(loading, item));
    if (file === undefined) return undefined;
    const helper = this.batch.helpers.get(file) ?? (await this.readHelper(file, loading));
    this.batch.helpers.set(file, helper);
    for (const [dependency, text] of helper.dependencies) loading.dependencies.set(dependency, text);
    loading.problems.push(...helper.problems.filter((problem) => !loading.problems.includes(problem)));
    const fresh = helper.warnings.filter(
      (warning) => !loading.warnings.some(({ inHelper }) => inHelper === ownWarning(warning)),
    );
    // Working out an import's offset may take a source map.
    if (fresh.length > 0) loading.warnings.push(...atImport(loading.file, loading.text, item.offset, fresh));

    const { module } = helper;
    const exported = module && ('json' in module ? ['default'] : module.parts.body.exportNames);
    for (const name of item.names) {
      if (!exported || name.imported === '*' || exported.includes(name.imported)) continue;
      const fix = didYouMean(name.imported, exported) || ` It exports: ${exported.join(', ') || 'nothing'}.`;
      loading.report({ offset: name.offset, message: `"${item.specifier}" has no export "${name.imported}".${fix}` });
    }
    return module;
  }

  private locate(loading: LoadingFile, item: ModuleImport): string {
    const refusal = (message: string): FindingError => new FindingError(item.offset, `"${item.specifier}" ${message}`);
    for (const file of candidateFiles(loading.file, item.specifier)) {
      const path = pathInLibrary(loading.root, file);
      if (path === undefined) {
        throw refusal(
          "leaves the library, and would load a second copy of the app's code. " +
            'Import a provider or an entity by its class name (@import Order), and other values through the `packages` option.',
        );
      }
      loading.dependencies.set(file, this.batch.textOf(file));
      if (this.batch.read(file) === undefined) continue;
      if (isScriptPath(path)) {
        throw refusal('is a script. Call it with $SCRIPTS.run(), or start its file name with "_" to make it a helper.');
      }
      if (loading.isBeingLoaded(file))
        throw refusal('imports this file in turn. Move what both need to a third helper.');
      return file;
    }
    throw refusal('is not a file of the library. Correct the path, or add the helper.');
  }

  private async readHelper(file: string, importer: LoadingFile): Promise<LinkedHelper> {
    const read = this.batch.read(file)!;
    if ('problem' in read)
      return { module: undefined, problems: [read.problem], warnings: [], dependencies: new Map() };
    return this.linkHelper(new LoadingFile(importer.root, file, read.text, importer));
  }

  private async helperProgram(loading: LoadingFile): Promise<Program | undefined> {
    const { span, body: source } = parseHeader(loading.text);
    if (span) {
      const message = 'A helper cannot have a header. Use import statements, and pass injected values as arguments.';
      loading.report({ offset: span.start, message });
    }
    const body = loading.attempt(() => analyse(source, 'helper', isTypeScriptFile(loading.file)));
    if (body) loading.warn(suspectCode(body));
    return body && (await this.link(loading, body)).program;
  }
}

function jsonModule({ file, text: json }: LoadingFile): JsonModule {
  try {
    JSON.parse(json);
    return { file, json };
  } catch (error) {
    const message = messageOf(error);
    const offset = Number(/position (\d+)/.exec(message)?.[1] ?? 0);
    throw new FindingError(offset, `This is not valid JSON: ${message}. Correct the file.`);
  }
}
