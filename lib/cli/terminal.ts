// Everything that the command shows goes through this file, so no text can send escape sequences to the terminal.
const UNSAFE = /(?![\n\t])[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

/** Spells control characters out as JSON does, so JSON text keeps its meaning. */
export function escapeControls(text: string): string {
  return text
    .replaceAll('\r\n', '\n')
    .replace(UNSAFE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** The command's answer, on standard output. */
export function print(text: string): void {
  process.stdout.write(`${escapeControls(text)}\n`);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, null, 2));
}

/** Commentary, on standard error. */
export function note(text: string): void {
  process.stderr.write(`${escapeControls(text)}\n`);
}
