import type { Program } from '../../execution/program.js';

/** By file, the text of every helper that a program leads to. */
export function helperTexts({ parts }: Program, found = new Map<string, string>()): Map<string, string> {
  for (const { module } of parts.localImports) {
    if ('json' in module) found.set(module.file, module.json);
    else if (!found.has(module.parts.file)) helperTexts(module, found.set(module.parts.file, module.parts.text));
  }
  return found;
}
