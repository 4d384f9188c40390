import { Scope } from '@nestjs/common';
import { ModuleRef, type ContextId, type DiscoveryService, type ModulesContainer } from '@nestjs/core';
import { EventEmitter2 } from '@nestjs/event-emitter';

export type NestModule = NonNullable<ReturnType<ModulesContainer['get']>>;
export type Token = string | symbol | Function;
export type Wrapper = ReturnType<DiscoveryService['getProviders']>[number];

function tokenName(token: Token): string {
  // This class calls itself EventEmitter, but everyone knows it by the name under which it is exported.
  if (token === EventEmitter2) return 'EventEmitter2';
  if (typeof token === 'function') return token.name;
  return typeof token === 'symbol' ? (token.description ?? '') : String(token);
}

/** One provider of one module. */
export class AppProvider {
  readonly name: string;

  constructor(
    readonly token: Token,
    readonly module: NestModule,
    private readonly wrapper: Wrapper,
  ) {
    this.name = tokenName(token);
  }

  get exported(): boolean {
    return this.module.exports.has(this.token);
  }

  /** A provider counts as request-scoped when anything that it depends on is. */
  get scope(): Scope {
    if (this.wrapper.isTransient) return Scope.TRANSIENT;
    // Whether an alias takes on a transient scope differs between releases of Nest, so Nest is asked.
    if (this.isAlias && this.moduleRef.introspect(this.token as string).scope === Scope.TRANSIENT) {
      return Scope.TRANSIENT;
    }
    return this.wrapper.isDependencyTreeStatic() ? Scope.DEFAULT : Scope.REQUEST;
  }

  get isAlias(): boolean {
    return this.wrapper.isAlias;
  }

  get isDurable(): boolean {
    return this.wrapper.isDependencyTreeDurable();
  }

  /** The singleton. A scoped provider has none. */
  get value(): unknown {
    return this.scope === Scope.DEFAULT ? this.wrapper.instance : undefined;
  }

  /** The class of what is provided, then its base classes. Empty when only a call to a factory could tell. */
  get classChain(): Function[] {
    const { metatype, isNotMetatype } = this.wrapper;
    const value = this.value;
    let prototype: object | null | undefined;
    if (typeof value === 'object' && value !== null) prototype = Object.getPrototypeOf(value);
    else if (!isNotMetatype) prototype = metatype?.prototype;
    const classes: Function[] = [];
    for (; prototype && Object.getPrototypeOf(prototype); prototype = Object.getPrototypeOf(prototype)) {
      classes.push(prototype.constructor);
    }
    return classes;
  }

  /** The reference of the provider's own module, whose strict lookups cannot hit a namesake elsewhere. */
  get moduleRef(): ModuleRef {
    return this.module.providers.get(ModuleRef)?.instance as ModuleRef;
  }

  resolve(contextId: ContextId): Promise<unknown> {
    return this.moduleRef.resolve(this.token, contextId, { strict: true });
  }
}
