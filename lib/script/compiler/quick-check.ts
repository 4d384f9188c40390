import { compileFunction } from 'node:vm';
import { attempt } from '../../common/attempt.js';

/** Too short for the limits on size, and too flat for that on nesting. */
const [MAX_LENGTH, MAX_OPENINGS] = [4000, 150];
const OPENING = /[([{]|=>/g;
/** What loading must know more of, and what V8 takes in a function and a module may not have. */
const NEEDS_TREE = /\b(?:import|export|using|target|accessor)\b|<!--|-->/;

/**
 * For a script that SWC has read as a module: whether it is sure to load, and declares none of `names` at its top
 * level. V8 tells that in a tenth of the time that a syntax tree takes. False says only that the tree is needed.
 */
export function passesQuickly(code: string, names: readonly string[] = []): boolean {
  if (code.length > MAX_LENGTH || NEEDS_TREE.test(code) || (code.match(OPENING)?.length ?? 0) > MAX_OPENINGS)
    return false;
  const taken = names.map((name) => `let ${name};`).join('');
  return attempt(() => compileFunction(`'use strict';async function body(){{${taken}${code}\n}}`)) !== undefined;
}
