import type { Header, Injection, TypeRef } from '../../../script/header/header.js';
import { rowType } from '../../../script/params/csv/columns.js';
import type { ParamSpec } from '../../../script/params/param-spec.js';
import { didYouMean } from '../../../common/suggest.js';
import type { Diagnostic } from '../answers.js';
import { Bindings } from './bindings.js';
import { KNOWN_TYPES } from './container-types.js';
import { HeaderImports } from './header-imports.js';
import { importType, specifierOf, type TypeContext } from './type-context.js';

/** Writes a header as the declarations that it stands for. */
export class Prologue {
  readonly problems: Diagnostic[] = [];
  /** Set when a wildcard may bind names that only the running app knows. */
  readonly hasUnknownNames: boolean = false;
  readonly bindings: Bindings;

  constructor(
    header: Header,
    private readonly context: TypeContext,
  ) {
    const bindings = (this.bindings = new Bindings(context.isTyped));
    const imports = new HeaderImports(bindings, context);
    for (const item of header.imports) {
      if (item.kind === 'module') imports.module(item);
      else if (!item.wildcard) imports.dotted(item);
    }
    for (const param of header.params) bindings.declare(param.name, this.paramType(param));
    for (const injection of header.injections) bindings.declare(injection.name, this.injectedType(injection));
    for (const trigger of header.triggers) {
      if (!('payload' in trigger) || !trigger.payload) continue;
      const isByClass = trigger.kind === 'event' && trigger.event === undefined;
      bindings.declare(trigger.payload.name, this.typeOf(trigger.payload.type, isByClass));
    }
    for (const item of header.imports) {
      if (item.kind === 'dotted' && item.wildcard && !imports.wildcard(item)) this.hasUnknownNames = true;
    }
  }

  private paramType({ type, typeName, array, optional, default: preset, columns }: ParamSpec): string {
    const absent = optional && preset === undefined ? ' | undefined' : '';
    if (columns) return `Array<${rowType(columns)}>${absent}`;
    const name = type === 'object' ? typeName : type;
    if (/^[\w$]+$/.test(name)) return this.typeOf({ name, args: [], array, offset: 0 }) + absent;
    return (array ? 'any[]' : 'any') + absent;
  }

  private injectedType(injection: Injection): string {
    if (injection.kind === 'web-service')
      return this.context.index.find(injection.type.name, 'isType') ? this.typeOf(injection.type) : 'any';
    if (injection.kind === 'persistence-context') return 'FluidScript.Persisting<import("typeorm").EntityManager>';
    const isOptional = 'optional' in injection && injection.optional;
    const isByType =
      (injection.kind === 'inject' && !injection.token) || (injection.kind === 'ejb' && !injection.beanName);
    return `${this.typeOf(injection.type, isByType && !isOptional)}${isOptional ? ' | undefined' : ''}`;
  }

  private typeOf({ name, args, array, offset }: TypeRef, mustExist: boolean = false): string {
    const { index } = this.context;
    const simple = name.split('.').at(-1)!;
    const base = this.lookUp(simple);
    if (base === undefined && mustExist) {
      const fix =
        didYouMean(simple, [...index.declared.keys()]) ||
        ` If a package has it, add: import type { ${simple} } from "…"`;
      const message = `The app's sources have no class "${simple}".${fix}`;
      this.problems.push({ from: offset, to: offset + name.length, severity: 'error', message });
    }
    const given = args.map((argument) => this.typeOf(argument, mustExist && simple.endsWith('Repository')));
    if (base === undefined || base === 'any') return array ? 'any[]' : 'any';
    // A generic class without its arguments would be an error, and so `any` as a whole.
    while (given.length < (index.find(simple, 'isType')?.arity ?? 0)) given.push('any');
    return `${base}${given.length > 0 ? `<${given.join(', ')}>` : ''}${array ? '[]' : ''}`;
  }

  private lookUp(name: string): string | undefined {
    const { index, ownNames } = this.context;
    if (this.bindings.types.has(name) || ownNames.has(name)) return name;
    const known = KNOWN_TYPES.get(name);
    const own = index.find(name, 'isType');
    if (own?.exported && (own.isClass || !known)) return `${importType(specifierOf(own.file))}.${own.exported}`;
    if (known) return known;
    if (index.declared.has(name) || this.bindings.names.has(name)) return 'any';
    const home = index.imported.get(name);
    return home && `${importType(home)}.${name}`;
  }
}
