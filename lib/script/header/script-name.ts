const MAX_SCRIPT_NAME_LENGTH = 128;

const RULES: readonly (readonly [RegExp, string])[] = [
  [/^\s*$/, 'A script name cannot be empty. Use a name such as "reports.daily".'],
  [/[/\\]/, 'A script name cannot hold a slash or a backslash. Separate its parts with dots, as in "reports.daily".'],
  [/[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/u, 'A script name cannot hold a control or invisible character. Type it afresh.'],
  [/\.\./, 'A script name cannot hold "..". Separate its parts with single dots.'],
  [/^\.|\.$/, 'A script name cannot start or end with a dot. Remove the dot.'],
  [/^\s|\s$/, 'A script name cannot start or end with a space. Remove the space.'],
];

/** Why a script cannot have this name, and the fix. Names become file names, so none may lead out of a folder. */
export function scriptNameFault(name: string): string | undefined {
  if (name.length > MAX_SCRIPT_NAME_LENGTH) {
    return `A script name cannot be longer than ${MAX_SCRIPT_NAME_LENGTH} characters. Shorten it.`;
  }
  return RULES.find(([pattern]) => pattern.test(name))?.[1];
}
