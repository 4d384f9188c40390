/** Where an await stands. */
interface AwaitSite {
  readonly inFinally: boolean;
  readonly needsUnwinding: boolean;
}

/**
 * The names that rewritten code uses. The header refuses variables that start with `$fs_`, so none can clash.
 * What the calls do is up to the run's guard, which a compiled body gets as its first argument.
 */
export const GUARD = '$fs_g';
export const STRIDES = '$fs_s';

/** Read before and after an operand, this tells whether the operand waits for one of the script's own functions. */
export const WAITS = `${GUARD}.waits`;

/** Stand around the body's result. Each script tests for `then` by itself, so that V8 learns its shape. */
export const ENDING = [` ${GUARD}.end($fs_r=(0,`, `),typeof $fs_r?.then==='function')`] as const;

/** Stand around a declarator of `using`, so that its disposal counts as a `finally` block. The last is disposed of first. */
export function disposing(at: number): [before: string, after: string] {
  return [`$fs_u${at}=${GUARD}.disposal(),`, `,$fs_o${at}=$fs_u${at}.opening`];
}

/** Opens the check on the value with which a suspended function goes on. */
export function resuming(inFinally: boolean): string {
  return ` ${GUARD}.resume(${inFinally ? 'true' : `${GUARD}.isStopped`},`;
}

export function waiting({ inFinally, needsUnwinding }: AwaitSite, waitsBefore = WAITS): string {
  return needsUnwinding ? ` ${GUARD}.wait(${inFinally},${waitsBefore},` : ` ${GUARD}.waitPlainly(${waitsBefore},`;
}

export function awaitText(expression: string, scope: AwaitSite, waitsBefore = WAITS): string {
  return `${resuming(scope.inFinally)}await${waiting(scope, waitsBefore)}${expression}))`;
}
