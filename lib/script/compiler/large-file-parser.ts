import type { Parser } from 'acorn';
import { ShallowParser } from './shallow-parser.js';

type ScopeLists = Record<'var' | 'lexical' | 'functions', Names>;

interface ScopeKeeper {
  scopeStack: ScopeLists[];
  enterScope(flags: number): void;
}

/** What acorn asks of a scope's list of names. */
class Names {
  0: string | undefined;
  private readonly all = new Set<string>();

  push(name: string): void {
    this[0] ??= name;
    this.all.add(name);
  }

  indexOf(name: string): number {
    return this.all.has(name) ? 0 : -1;
  }
}

/** Acorn searches an array at each declaration, which takes quadratic time. Sets cost more in a small file. */
export const LargeFileParser = ShallowParser.extend((base) => {
  class WithSets extends (base as unknown as new () => ScopeKeeper) {
    override enterScope(flags: number): void {
      super.enterScope(flags);
      Object.assign(this.scopeStack.at(-1)!, { var: new Names(), lexical: new Names(), functions: new Names() });
    }
  }
  return WithSets as unknown as typeof Parser;
});
