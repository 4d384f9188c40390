import { isBuiltin } from 'node:module';
import type { Program } from '../program.js';

const DYNAMIC_IMPORT = /\b(?:import|require)\s*\(\s*['"`]([^'"`]+)/g;
const NODE_IO = /^(node:)?(fs|net|tls|dgram|http[s2]?|child_process|worker_threads|stream|zlib|readline)(\/|$)/;
/** The app has Nest in common with its scripts, and Nest's exits are the app's. */
const PACKAGE = /^(?!@nestjs\/|nestjs-fluid-script)(@[^/]+\/)?\w[\w.-]*(?=\/|$)/;
const WAITS = /\b(await|async|then)\b/;

function specifiersOf(program: Program): string[] {
  return [...program.withHelpers()].flatMap(({ parts: { body, bindings } }) => [
    ...bindings.flatMap((item) => (item.kind === 'constant' && item.from?.specifier) || []),
    ...Array.from(body.plain.code.matchAll(DYNAMIC_IMPORT), (match) => match[1]!),
  ]);
}

/** The names of the packages that a script and its helpers import. */
export function packagesOf(program: Program): string[] {
  return specifiersOf(program).flatMap((specifier) => (!isBuiltin(specifier) && PACKAGE.exec(specifier)?.[0]) || []);
}

/** Whether a package or Node may exit or fail on a script's behalf, at a time when the stack does not show the run. */
export function leavesWork(program: Program): boolean {
  if (specifiersOf(program).some((specifier) => NODE_IO.test(specifier))) return true;
  return (
    packagesOf(program).length > 0 && [...program.withHelpers()].some(({ parts }) => WAITS.test(parts.body.plain.code))
  );
}
