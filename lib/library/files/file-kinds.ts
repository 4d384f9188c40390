const SCRIPT_EXTENSION = /\.m?[jt]s$/;
const IMPORTABLE_EXTENSION = /\.(?:[cm]?[jt]s|json)$/i;
const DECLARATIONS_OR_TEST = /\.d\.m?ts$|\.(?:spec|test)\./;
// Other temporary files (`a.js~`, `a.js.swp`, `.#a.js`) already fail on their extension or their leading dot.
const EDITOR_PREFIX = /^[~#]/;

/** Whether a file or folder of this name is no part of a library at all. */
export function isIgnoredName(name: string): boolean {
  return name.startsWith('.') || name === 'node_modules';
}

/** Whether a file or folder of this name is there only to be imported. */
export function isHelperName(name: string): boolean {
  return name.startsWith('_');
}

/** Whether the file could be a script or something that a script imports. */
export function isSourcePath(relativePath: string): boolean {
  const names = relativePath.split('/');
  return IMPORTABLE_EXTENSION.test(relativePath) && !names.some(isIgnoredName) && !EDITOR_PREFIX.test(names.at(-1)!);
}

export function isScriptPath(relativePath: string): boolean {
  const names = relativePath.split('/');
  return (
    SCRIPT_EXTENSION.test(relativePath) &&
    isSourcePath(relativePath) &&
    !names.some(isHelperName) &&
    !DECLARATIONS_OR_TEST.test(names.at(-1)!)
  );
}

/** Whether only the letter case of its extension keeps the file from being a script. */
export function hasCapitalExtension(relativePath: string): boolean {
  return /\.[a-z]*[A-Z][a-zA-Z]*$/.test(relativePath) && isScriptPath(relativePath.toLowerCase());
}

/** `reports/daily.ts` is `reports.daily`. */
export function nameFromPath(relativePath: string): string {
  return relativePath.replace(SCRIPT_EXTENSION, '').replaceAll('/', '.');
}
