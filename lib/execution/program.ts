import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { usesName, wordsOf, type AnalysedBody } from '../script/compiler/analyse.js';
import { CompiledBody } from '../script/compiler/compiled-body.js';
import type { Binding, InjectionContext, PerRunBinding } from '../script/injection/binding.js';
import type { Guard } from './guard/guard.js';
import {
  mayChangeProcess,
  processVariables,
  type ProcessVariable,
  type ProcessView,
} from './host/process-variables.js';
import { IMPLICIT_NAMES } from './implicit/names.js';

/** A variable that takes an export, or with `*` all exports, of a file in the library. */
export interface LocalImport {
  module: Program | JsonModule;
  names: { imported: string; local: string }[];
}

export interface JsonModule {
  file: string;
  json: string;
}

interface ProgramParts {
  file: string;
  text: string;
  body: AnalysedBody;
  inputs: string[];
  bindings: Binding[];
  localImports: LocalImport[];
  importModule: (specifier: string) => Promise<object>;
}

interface ProgramRun extends InjectionContext {
  readonly guard: Guard;
  readonly implicit: { readonly processView: ProcessView };
}

const OPENS_FILE_OR_TOOL = /(Read|Write)Stream\b|\b(spawn|fork)\b/;

type Exports = Record<string, unknown>;

/** A script's or a helper's body with everything that it is bound to. It is compiled when it first runs. */
export class Program {
  /** Known once it has run: whether it has no function, helper or value of its own that could keep hold of a run. */
  canReuseExecution = false;
  /** Undefined until it has run. */
  compiled: CompiledBody | undefined;
  private usesImplicit = false;
  private processVariables: ProcessVariable[] | undefined = undefined;
  private lazyMayWalk: boolean | undefined;
  private readonly perRun: PerRunBinding[];
  private readonly needsPreparing: boolean;

  constructor(readonly parts: ProgramParts) {
    this.perRun = parts.bindings.filter((binding) => binding.kind === 'per-run');
    this.needsPreparing = this.perRun.length > 0 || parts.localImports.length > 0;
  }

  /** The program of a script that may never run in this process. */
  static unbound(file: string, text: string, body: AnalysedBody): Program {
    const importModule = (): Promise<object> => Promise.reject(new Error(`${file} is not bound to the app.`));
    return new Program({ file, text, body, inputs: [], bindings: [], localImports: [], importModule });
  }

  /** The compiled bodies of this program and its helpers, for tracing stacks. */
  bodies(): CompiledBody[] {
    return [...this.withHelpers()].flatMap(({ compiled }) => compiled ?? []);
  }

  /** By file, the text of every helper that it leads to. */
  helperTexts(found = new Map<string, string>()): Map<string, string> {
    for (const { module } of this.parts.localImports) {
      if ('json' in module) found.set(module.file, module.json);
      else if (!found.has(module.parts.file)) module.helperTexts(found.set(module.parts.file, module.parts.text));
    }
    return found;
  }

  /** Whether it may call `$RUN.each`, itself or in a helper. */
  get mayWalk(): boolean {
    return (this.lazyMayWalk ??=
      this.uses('each') && (this.uses('$RUN') || /\b(?:Session|EJB)Context\b/.test(this.parts.text)));
  }

  /** Whether its outcome may depend on an exit code, or on a file or a tool that it has not waited for. */
  get mayUseHost(): boolean {
    return [...this.withHelpers()].some(
      ({ parts: { body, bindings } }) => OPENS_FILE_OR_TOOL.test(body.plain.code) || mayChangeProcess(body, bindings),
    );
  }

  /** Whether its code, or a helper's, has the name. */
  uses(name: string): boolean {
    return [...this.withHelpers()].some(({ parts }) => usesName(parts.body, name));
  }

  /** This program, and every helper that it leads to. */
  withHelpers(): Set<Program> {
    const all = new Set<Program>([this]);
    for (const { parts } of all) for (const { module } of parts.localImports) if (!('json' in module)) all.add(module);
    return all;
  }

  start(run: ProgramRun, inputs: unknown[]): Promise<unknown> {
    return this.needsPreparing ? this.prepareAndCall(run, inputs, new Map()) : this.call(run, inputs);
  }

  private call(run: ProgramRun, values: unknown[]): Promise<unknown> {
    const body = (this.compiled ??= this.compile()).run;
    return this.usesImplicit
      ? body(run.guard, this.withProcess(run, values), run.implicit)
      : body(run.guard, values, undefined);
  }

  private withProcess({ implicit }: ProgramRun, values: unknown[]): unknown[] {
    return this.processVariables?.map((variable) => variable(implicit.processView)).concat(values) ?? values;
  }

  /** Helpers are evaluated for each run, so that their loops and awaits use that run's guard. */
  private async prepareAndCall(run: ProgramRun, inputs: unknown[], evaluated: Map<object, Exports>): Promise<unknown> {
    const values = [...inputs];
    for (const binding of this.perRun) {
      const box = (await run.guard.wait(false, run.guard.waits, binding.create(run))) as { value: unknown };
      values.push(box.value);
    }
    for (const { module, names } of this.parts.localImports) {
      if (!evaluated.has(module)) {
        const { value } =
          'json' in module
            ? { value: { default: JSON.parse(module.json) as unknown } }
            : ((await module.prepareAndCall(run, [], evaluated)) as { value: Exports });
        evaluated.set(module, value);
      }
      const exports = evaluated.get(module)!;
      for (const { imported } of names) values.push(imported === '*' ? exports : exports[imported]);
    }
    run.guard.check();
    run.guard.activate();
    return await this.call(run, values);
  }

  private compile(): CompiledBody {
    const { file, text, body, inputs, bindings, localImports, importModule } = this.parts;
    const words = wordsOf(body);
    const constants = new Map(bindings.flatMap((item) => (item.kind === 'constant' ? [[item.name, item.value]] : [])));
    if (words.has('import')) {
      constants.set('$fs_import', importModule);
      constants.set('$fs_meta', { url: pathToFileURL(file).href, filename: file, dirname: dirname(file) });
    }
    const imported = localImports.flatMap(({ names }) => names.map(({ local }) => local));
    const perRun = [...inputs, ...this.perRun.map(({ name }) => name), ...imported];
    const isTaken = (name: string): boolean => constants.has(name) || perRun.includes(name) || body.declared.has(name);
    const implicit = IMPLICIT_NAMES.filter((name) => words.has(name) && !isTaken(name));
    if (mayChangeProcess(body, bindings)) {
      const ways = processVariables(bindings, (name) => words.has(name) && !isTaken(name), importModule);
      for (const name of ways.keys()) constants.delete(name);
      perRun.unshift(...ways.keys());
      this.processVariables = [...ways.values()];
    }
    this.usesImplicit = implicit.length > 0 || this.processVariables !== undefined;
    const libraries = bindings.flatMap((item) => (item.kind === 'constant' && item.from ? item.name : []));
    const variables = { constants: [...constants.keys()], perRun, implicit, libraries };
    const compiled = new CompiledBody(file, text, body, variables, [...constants.values()]);
    this.canReuseExecution = !compiled.hasClosures && !this.usesImplicit && !this.needsPreparing;
    return compiled;
  }
}
