import type { AppIndex } from './app-index.js';

export interface Modules {
  isModule(specifier: string): boolean;
  /** The names in `typeof` a module or a class. None when it has no typings. */
  membersOf(type: string): string[];
}

/** What a header's names are looked up in. */
export interface TypeContext extends Modules {
  index: AppIndex;
  isTyped: boolean;
  /** What the body imports or declares at its top level. */
  ownNames: ReadonlySet<string>;
  /** Every word of the body. */
  words: ReadonlySet<string>;
}

/** Whether a specifier may be a prefix of the `packages` option, which only the running app knows. */
export const isPrefix = (specifier: string): boolean => /^[\w$]+(\.[\w$]+)*$/.test(specifier);

/** What a source file is imported by. */
export const specifierOf = (file: string): string => file.replace(/(\.d)?\.([cm]?)ts$/, '.$2js');

export const importType = (specifier: string): string => `import(${JSON.stringify(specifier)})`;
