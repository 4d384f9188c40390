import { dirname, resolve } from 'node:path';
import { isWithin, relativeTo } from '../files/paths.js';

const MODULE_FILE = /\.(m?[jt]s|json)$/;
const EXTENSIONS = ['.ts', '.js', '.mts', '.mjs'];

export function isRelativeSpecifier(specifier: string): boolean {
  return /^\.\.?([/\\]|$)/.test(specifier);
}

export function isTypeScriptFile(file: string): boolean {
  return /\.m?ts$/.test(file);
}

/** The path with forward slashes, or undefined when the file is outside the library. */
export function pathInLibrary(root: string, file: string): string | undefined {
  return isWithin(root, file) ? relativeTo(root, file) : undefined;
}

/** The files that a specifier may mean, in TypeScript's habits as well as Node's. */
export function candidateFiles(importer: string, specifier: string): [string, ...string[]] {
  const file = resolve(dirname(importer), specifier);
  if (MODULE_FILE.test(file)) return file.endsWith('js') ? [file, file.replace(/js$/, 'ts')] : [file];
  const files = [file, resolve(file, 'index')].flatMap((stem) => EXTENSIONS.map((extension) => stem + extension));
  return files as [string, ...string[]];
}
