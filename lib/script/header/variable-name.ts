export const IDENTIFIER = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;

/** Every script has these, and no body may declare them again. */
export const GIVEN_NAMES = ['$LOG', '$RUN', '$SCRIPTS', '$STATE'] as const;
const IMPLICIT_NAMES = new Set([...GIVEN_NAMES, 'console']);

/** Compiled scripts name their own helpers with it. */
const INTERNAL_PREFIX = '$fs_';

const RESERVED_WORDS = new Set(
  `arguments await break case catch class const continue debugger default delete do else enum eval export extends
  false finally for function if implements import in instanceof interface let new null package private protected
  public return static super switch this throw true try typeof undefined var void while with yield`.split(/\s+/),
);

export function isVariableName(name: string): boolean {
  return IDENTIFIER.test(name) && !RESERVED_WORDS.has(name);
}

/** Why a header cannot declare a variable of this name, and the fix. */
export function variableNameFault(name: string): string | undefined {
  if (RESERVED_WORDS.has(name)) return `"${name}" is a reserved word in JavaScript. Choose another name.`;
  if (IMPLICIT_NAMES.has(name)) return `Every script already has "${name}". Use it as it is, or choose another name.`;
  if (!name.startsWith(INTERNAL_PREFIX)) return undefined;
  return `Names that start with "${INTERNAL_PREFIX}" are kept for the compiler. Choose another name.`;
}
