import { usesName, type AnalysedBody } from '../../script/compiler/analyse.js';
import type { Binding } from '../../script/injection/binding.js';

/** The ways to `process`, as one run sees them. */
export interface ProcessView {
  readonly process: object;
  readonly global: object;
  exported(name: string): unknown;
}

export type ProcessVariable = (view: ProcessView) => unknown;

const PROCESS_MODULE = /^(node:)?process$/;
/** Any mention but those of the usual members that only read or print. */
const MAY_CHANGE_PROCESS =
  /\bprocess\b(?!\.(env|argv|cwd|pid|platform|arch|versions?|hrtime|uptime|memoryUsage|cpuUsage|nextTick|std(out|err)\.(write|isTTY|columns))\b)/;

function importedName(binding: Binding): string | undefined {
  const from = binding.kind === 'constant' ? binding.from : undefined;
  return from && PROCESS_MODULE.test(from.specifier) ? from.imported : undefined;
}

/** Only such a body pays for a `process` of its own. */
export function mayChangeProcess(body: AnalysedBody, bindings: Binding[]): boolean {
  if (bindings.some(importedName)) return true;
  return MAY_CHANGE_PROCESS.test(body.plain.code) && (usesName(body, 'process') || usesName(body, 'node:process'));
}

/** The variables through which a body reaches `process`. `isFree` says that it uses a global of that name. */
export function processVariables(
  bindings: Binding[],
  isFree: (name: string) => boolean,
  importModule: (specifier: string) => Promise<object>,
): Map<string, ProcessVariable> {
  const variables = new Map<string, ProcessVariable>();
  if (isFree('process')) variables.set('process', (view) => view.process);
  for (const name of ['globalThis', 'global'].filter(isFree)) variables.set(name, (view) => view.global);
  for (const binding of bindings) {
    const imported = importedName(binding);
    if (imported) variables.set(binding.name, (view) => view.exported(imported));
  }
  variables.set('$fs_import', (view) => async (specifier: string) => {
    return PROCESS_MODULE.test(specifier) ? view.exported('*') : importModule(specifier);
  });
  return variables;
}
