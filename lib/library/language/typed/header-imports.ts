import type { DottedImport, ModuleImport } from '../../../script/header/header.js';
import { variableNameFault } from '../../../script/header/variable-name.js';
import type { Bindings, Origin } from './bindings.js';
import { importType, specifierOf, type TypeContext } from './type-context.js';

/** Binds the names of each `@import` form. */
export class HeaderImports {
  constructor(
    private readonly bindings: Bindings,
    private readonly context: TypeContext,
  ) {}

  module({ specifier, names }: ModuleImport): void {
    const isModule = this.context.isModule(specifier);
    for (const { imported, local, offset } of names) {
      if (isModule || !this.fromApp(local, imported))
        this.bindings.import(local, imported, specifier, { name: local, offset });
    }
  }

  dotted({ path, offset }: DottedImport): void {
    const name = path.at(-1)!;
    if (/^(javax|jakarta)$/.test(path[0]!)) return;
    if (path.join('.') === 'java.util.logging.Level') return this.bindings.declare(name, 'FluidScript.Level');
    const whole = this.moduleAt(path);
    if (whole && path.length > 1 && !this.moduleAt(path.slice(0, -1))) return this.bindings.import(name, '*', whole);
    const origin = { name, offset: offset + path.join('.').length - name.length };
    if (this.member(path.slice(0, -1), name, origin) || this.fromApp(name, name)) return;
    if (whole) this.bindings.import(name, '*', whole);
    else this.bindings.declare(name, 'any');
  }

  /** Binds the members that the body mentions. False when only the running app knows them all. */
  wildcard({ path }: DottedImport): boolean {
    const { words, ownNames, index } = this.context;
    const free = [...words].filter(
      (word) => !this.bindings.names.has(word) && !ownNames.has(word) && !variableNameFault(word),
    );
    const holder = this.holderAt(path);
    const members = new Set(holder ? this.context.membersOf(holder) : []);
    for (const name of free) {
      if (members.has(name)) this.member(path, name);
      else if (!holder && index.find(name)?.isClass) this.fromApp(name, name);
    }
    return members.size > 0;
  }

  private member(path: string[], name: string, origin?: Origin): boolean {
    const [module, holder] = [this.moduleAt(path), this.holderAt(path)];
    if (module) this.bindings.import(name, name, module, origin);
    else if (holder) this.bindings.declare(name, `(${holder})[${JSON.stringify(name)}]`, origin);
    return holder !== undefined;
  }

  private fromApp(local: string, name: string): boolean {
    const own = this.context.index.find(name) ?? this.context.index.find(name, 'isType');
    if (own?.exported) this.bindings.import(local, own.exported, specifierOf(own.file));
    return own?.exported !== undefined;
  }

  /** The type of the module or the class that a path names. */
  private holderAt(path: string[]): string | undefined {
    const name = path.at(-1) ?? '';
    const [module, parent] = [this.moduleAt(path), this.moduleAt(path.slice(0, -1))];
    if (module) return `typeof ${importType(module)}`;
    if (parent) return `(typeof ${importType(parent)})[${JSON.stringify(name)}]`;
    const own = this.context.index.find(name);
    return own?.exported && own.isType ? `typeof ${importType(specifierOf(own.file))}.${own.exported}` : undefined;
  }

  private moduleAt([first, ...rest]: string[]): string | undefined {
    const path = [first, ...rest].join('/');
    const candidates = first === 'node' ? [`node:${rest.join('/')}`] : [path, `@${path}`];
    return first === undefined ? undefined : candidates.find((specifier) => this.context.isModule(specifier));
  }
}
