import { Scope } from '@nestjs/common';
import { indexBy, unique } from '../../../common/collections.js';
import { AppProvider, type NestModule, type Token } from './app-provider.js';
import { assertNestMembers } from './nest-members.js';

/** The app's providers, by token and by name. */
export class ProviderIndex {
  readonly all: readonly AppProvider[];
  private readonly byToken: Map<unknown, AppProvider[]>;
  private readonly byName: Map<string, AppProvider[]>;
  private readonly modulesByName: Map<string, NestModule[]>;
  private byAncestor?: Map<unknown, AppProvider[]>;

  /** What the module that provides `ownToken` keeps to itself is left out, so that it clashes with no app class. */
  constructor(modules: NestModule[], ownToken: Token) {
    assertNestMembers(modules, ownToken);
    this.all = modules.flatMap((module) =>
      [...module.providers]
        .map(([token, wrapper]) => new AppProvider(token, module, wrapper))
        .filter((provider) => provider.exported || !module.providers.has(ownToken)),
    );
    this.byToken = indexBy(this.all, ({ token }) => [token]);
    this.byName = indexBy(this.all, ({ name }) => [name]);
    this.modulesByName = indexBy(modules, ({ name }) => [name]);
  }

  withToken(token: unknown): AppProvider[] {
    return this.byToken.get(token) ?? [];
  }

  withClassName(name: string): AppProvider[] {
    return (this.byName.get(name) ?? []).filter(({ token }) => typeof token === 'function');
  }

  /** Those whose token is that string, or a symbol with that description. */
  withLabel(name: string): AppProvider[] {
    return (this.byName.get(name) ?? []).filter(({ token }) => typeof token !== 'function');
  }

  /** Those whose value is an instance of that class, or of a class with that name. */
  extending(type: unknown): AppProvider[] {
    this.byAncestor ??= indexBy<unknown, AppProvider>(this.all, ({ classChain }) =>
      unique(classChain.flatMap((ancestor) => [ancestor, ancestor.name])),
    );
    return this.byAncestor.get(type) ?? [];
  }

  isTransient(token: unknown): boolean {
    return this.withToken(token).some(({ scope }) => scope === Scope.TRANSIENT);
  }

  names(): Iterable<string> {
    return this.byName.keys();
  }

  classNames(): string[] {
    return [...this.names()].filter((name) => this.withClassName(name).length > 0);
  }

  moduleNames(): string[] {
    return [...this.modulesByName.keys()];
  }

  /** The candidates that a module provides itself, or else those that its imports hand to it. */
  seenFrom(moduleName: string, candidates: AppProvider[]): AppProvider[] {
    const modules = this.modulesByName.get(moduleName) ?? [];
    const own = candidates.filter(({ module }) => modules.includes(module));
    if (own.length > 0) return own;
    const visible = new Set(modules.flatMap((module) => [...module.imports]));
    for (const module of visible) {
      for (const imported of module.imports) if (module.exports.has(imported.metatype)) visible.add(imported);
    }
    return candidates.filter(({ module, exported }) => exported && visible.has(module));
  }
}

/**
 * Narrows candidates to those that really compete. Of several under one token, a module outside would get the global
 * or the exported one; and providers that hold the same value are one choice.
 */
export function distinctProviders(candidates: AppProvider[]): AppProvider[] {
  if (candidates.length < 2) return candidates;
  const preferred = [...indexBy(candidates, ({ token }) => [token]).values()].flatMap((sameToken) => {
    const exported = sameToken.filter((provider) => provider.exported);
    const global = exported.filter(({ module }) => module.isGlobal);
    return [global, exported].find((group) => group.length > 0) ?? sameToken;
  });
  const byValue = indexBy(preferred, (provider) => [provider.scope === Scope.DEFAULT ? provider.value : provider]);
  return [...byValue.values()].flatMap((sameValue) => sameValue.slice(0, 1));
}
