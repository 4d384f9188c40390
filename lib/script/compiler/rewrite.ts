import type { AnyNode, Program } from 'acorn';
import type { AnalysedBody } from './analyse.js';
import { isCall } from './calls.js';
import { Edits } from './edits.js';
import { FunctionRoles } from './function-roles.js';
import { GUARD, STRIDES } from './guard-calls.js';
import { GuardWriter } from './guard-writer.js';
import { eraseModuleSyntax, readModuleSyntax } from './module-syntax.js';
import { NumberVariables } from './number-variables.js';
import { openingCalls } from './opening-calls.js';
import { Scope } from './scope.js';
import { isHoisted, lastStatement, nodesIn, parseProgram } from './syntax-tree.js';

/** The variables around a body, by where their values come from. */
export interface Variables {
  /** The same for every run, from the array that the factory gets. */
  constants: string[];
  /** From the array that each run passes. */
  perRun: string[];
  /** Properties of the object that each run passes. */
  implicit: string[];
  /** Those of the others that Node or a package exports. */
  libraries?: string[];
}

export interface Rewritten {
  /** An expression: `(constants, strides) => async (guard, values, implicit) => result`. */
  code: string;
  loopCount: number;
  /** Whether any of its code can run after the body has returned. */
  hasClosures: boolean;
  edits: Edits;
}

export function rewrite({ plain, role }: AnalysedBody, variables: Variables, firstSite: number): Rewritten {
  const program = parseProgram(plain.code, role === 'script');
  const edits = new Edits(plain.code);
  const scope = new Scope('top', -1, firstSite, role === 'script');
  scope.held = heldCodeIn(plain.code);
  let numbers: NumberVariables | undefined;
  const given = [...variables.constants, ...variables.perRun];
  const writer = new GuardWriter(
    edits,
    scope,
    new FunctionRoles(program),
    () => (numbers ??= new NumberVariables(program, given)),
  );
  const last = role === 'script' ? lastStatement(program) : undefined;
  writer.openingCalls = openingCalls(program, plain.code, variables.libraries ?? []);

  scope.openingAwait = openingAwaitOf(program);

  const opening = edits.insert(0, '');
  for (const statement of program.body as AnyNode[]) {
    const closing = eraseModuleSyntax(statement, edits);
    if (statement === last && statement.type === 'ExpressionStatement') writer.visitLast(statement);
    else writer.visit(statement);
    if (closing) edits.insert(statement.end, closing);
  }
  opening.text = `${prologue(variables)}${scope.declarations()}{`;

  const ending = role === 'script' ? `}${GUARD}.end()` : `;return ${exportsObject(program)}}`;
  return {
    code: `${edits.apply()}\n${ending}}})`,
    loopCount: writer.loops.count,
    hasClosures: writer.hasClosures,
    edits,
  };
}

/** Beyond this, a second await at each await would make compiling slow. */
const MAX_HELD_LENGTH = 100_000;

/** A guess from the text is enough: code that is not held back gives the run a warning. */
function heldCodeIn(code: string): Scope['held'] {
  if (code.length > MAX_HELD_LENGTH || !/\b(?:for|while)\b/.test(code)) return 'nothing';
  if (/\basync\b/.test(code)) return 'awaits';
  return /\b(?:then|setTimeout|setInterval|setImmediate|queueMicrotask)\b|\.(?:catch|finally)\b/.test(code)
    ? 'callbacks'
    : 'nothing';
}

/** For a first statement such as `const rate = await rates.of(tier)`, which calls nothing but what it awaits. */
function openingAwaitOf(program: Program): number | undefined {
  const first = program.body.find((statement) => !isHoisted(statement));
  const value = first?.type === 'VariableDeclaration' ? first.declarations[0]!.init : undefined;
  if (value?.type !== 'AwaitExpression') return undefined;
  const calls = nodesIn(value).filter((node) => isCall(node) || /^(New|Await)Expression$/.test(node.type));
  return calls.every((node) => node === value || node === value.argument) ? value.start : undefined;
}

function prologue({ constants, perRun, implicit }: Variables): string {
  return [
    `(function($fs_c,${STRIDES}){'use strict';const $fs_symbol=globalThis.Symbol.iterator,$fs_walk=[][$fs_symbol];`,
    ...constants.map((name, index) => `const ${name}=$fs_c[${index}];`),
    `return async function(${GUARD},$fs_v,$fs_i){let $fs_r;`,
    ...perRun.map((name, index) => `var ${name}=$fs_v[${index}];`),
    ...implicit.map((name) => `var ${name}=$fs_i.${name};`),
  ].join('');
}

/** Boxed, so that an export named `then` is not taken for a promise. */
function exportsObject(program: Program): string {
  const { exports, starExports } = readModuleSyntax(program);
  const passedOn = starExports.map((local) => `...(({default:_,...named})=>named)(${local})`);
  const own = [...exports].map(([name, local]) => `[${JSON.stringify(name)}]:${local}`);
  return `{value:{${[...passedOn, ...own].join(',')}}}`;
}
