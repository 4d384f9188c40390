import {
  payloadsOf,
  type DottedImport,
  type Header,
  type Injection,
  type ModuleImport,
  type TypeRef,
} from '../../header/header.js';
import type { ParamSpec } from '../../params/param-spec.js';
import { didYouMean } from '../../problems/suggest.js';
import type { Diagnostic } from '../answers.js';
import type { AppIndex } from './app-index.js';
import { KNOWN_TYPES } from './container-types.js';

const quote = JSON.stringify;
const specifierOf = (file: string): string => quote(file.replace(/(\.d)?\.([cm]?)ts$/, '.$2js'));

export interface Surroundings {
  index: AppIndex;
  isTyped: boolean;
  /** What the body imports or declares at its top level. */
  ownNames: ReadonlySet<string>;
  /** Every word of the body. */
  words: ReadonlySet<string>;
  isModule(specifier: string): boolean;
}

/** Writes a header as the declarations that it stands for. */
export class Prologue {
  readonly problems: Diagnostic[] = [];
  /** Set when a wildcard may bind names that only the running app knows. */
  hasUnknownNames = false;
  private readonly lines: string[] = [];
  private readonly bound = new Set<string>();
  /** Imports whose names are types too. */
  private readonly types = new Set<string>();

  constructor(
    header: Header,
    private readonly around: Surroundings,
  ) {
    for (const item of header.imports) {
      if (item.kind === 'module') this.importModule(item);
      else if (!item.wildcard) this.importDotted(item.path);
    }
    for (const param of header.params) this.declare(param.name, this.paramType(param));
    for (const injection of header.injections) this.declare(injection.name, this.injectedType(injection));
    for (const { name, type } of payloadsOf(header)) this.declare(name, this.typeOf(type));
    for (const item of header.imports) if (item.kind === 'dotted' && item.wildcard) this.importAll(item);
  }

  get text(): string {
    return `${this.lines.join('\n')}\n`;
  }

  private declare(name: string, type: string): void {
    if (this.bound.has(name)) return;
    this.bound.add(name);
    const value = this.around.isTyped ? `0 as any as ${type}` : `/** @type {${type}} */ (/** @type {any} */ (0))`;
    this.lines.push(`let ${name} = ${value};`);
  }

  private importAs(local: string, imported: string, specifier: string): void {
    this.bound.add(local);
    this.types.add(local);
    this.lines.push(`import ${imported === '*' ? `* as ${local}` : `{ ${imported} as ${local} }`} from ${specifier};`);
  }

  private importModule({ specifier, names }: ModuleImport): void {
    for (const { imported, local } of names) {
      const own = this.around.isModule(specifier) ? undefined : this.around.index.find(imported);
      this.importAs(local, own?.exported ?? imported, own?.exported ? specifierOf(own.file) : quote(specifier));
    }
  }

  private importDotted(path: string[]): void {
    const name = path.at(-1)!;
    if (/^(javax|jakarta)$/.test(path[0]!)) return;
    const [whole, parent] = [this.moduleAt(path), this.moduleAt(path.slice(0, -1))];
    const [own, owner] = [name, path.at(-2) ?? ''].map((part) => this.around.index.find(part));
    if (parent) this.importAs(name, name, quote(parent));
    else if (whole && path.length > 1) this.importAs(name, '*', quote(whole));
    else if (owner?.exported && owner.isClass)
      this.declare(name, `(typeof import(${specifierOf(owner.file)}).${owner.exported})[${quote(name)}]`);
    else if (own?.exported && own.isValue) this.importAs(name, own.exported, specifierOf(own.file));
    else this.declare(name, 'any');
  }

  private importAll({ path }: DottedImport): void {
    this.hasUnknownNames = true;
    if (this.moduleAt(path)) return;
    const { index, words, ownNames } = this.around;
    for (const word of words) {
      const own = this.bound.has(word) || ownNames.has(word) ? undefined : index.find(word);
      if (own?.exported && own.isClass) this.importAs(word, own.exported, specifierOf(own.file));
    }
  }

  private moduleAt([first, ...rest]: string[]): string | undefined {
    if (first === 'node') return rest.length === 1 || rest[1] === 'promises' ? `node:${rest.join('/')}` : undefined;
    const path = [first, ...rest].join('/');
    return first === undefined ? undefined : [path, `@${path}`].find((specifier) => this.around.isModule(specifier));
  }

  private paramType({ type, typeName, array, optional, default: preset }: ParamSpec): string {
    const element = /^[\w$]+$/.test(typeName) ? (this.lookUp(type === 'object' ? typeName : type) ?? 'any') : 'any';
    return `${element}${array ? '[]' : ''}${optional && preset === undefined ? ' | undefined' : ''}`;
  }

  private injectedType(injection: Injection): string {
    if (injection.kind === 'web-service')
      return this.around.index.find(injection.type.name) ? this.typeOf(injection.type) : 'any';
    if (injection.kind === 'persistence-context') return 'FluidScript.Persisting<import("typeorm").EntityManager>';
    const isOptional = 'optional' in injection && injection.optional;
    const isByType =
      (injection.kind === 'inject' && !injection.token) || (injection.kind === 'ejb' && !injection.beanName);
    return `${this.typeOf(injection.type, isByType && !isOptional)}${isOptional ? ' | undefined' : ''}`;
  }

  private typeOf({ name, args, array, offset }: TypeRef, mustExist: boolean = false): string {
    const simple = name.split('.').at(-1)!;
    const base = this.lookUp(simple);
    if (base === undefined && mustExist) {
      const fix =
        didYouMean(simple, [...this.around.index.declared.keys()]) ||
        ` If a package has it, add: import type { ${simple} } from "…"`;
      const message = `The app's sources have no class "${simple}".${fix}`;
      this.problems.push({ from: offset, to: offset + name.length, severity: 'error', message });
    }
    const given = args.map((argument) => this.typeOf(argument, mustExist && simple.endsWith('Repository')));
    if (base === undefined || base === 'any') return array ? 'any[]' : 'any';
    return `${base}${given.length > 0 ? `<${given.join(', ')}>` : ''}${array ? '[]' : ''}`;
  }

  private lookUp(name: string): string | undefined {
    const { index, ownNames } = this.around;
    if (this.types.has(name) || ownNames.has(name)) return name;
    const known = KNOWN_TYPES.get(name);
    const own = index.find(name);
    if (own?.exported && (own.isClass || (!own.isValue && !known)))
      return `import(${specifierOf(own.file)}).${own.exported}`;
    if (known) return known;
    if (index.declared.has(name) || this.bound.has(name)) return 'any';
    return index.imported.has(name) ? `import(${quote(index.imported.get(name))}).${name}` : undefined;
  }
}
