/** Where an await stands. */
interface AwaitScope {
  readonly openingAwait: number | undefined;
  readonly guard: string;
  readonly inFinally: boolean;
  readonly needsUnwinding: boolean;
  readonly held: string;
  siteOf(offset: number): number;
}

type Around = [before: string, after: string];

/**
 * The names that rewritten code uses. The header refuses variables that start with `$fs_`, so none can clash.
 * What the calls do is up to the run's guard, which a compiled body gets as its first argument. Each call of a
 * function keeps the guard in a variable of its own, because a later run may be the one that calls it.
 */
export const GUARD = '$fs_g';
export const STRIDES = '$fs_s';

/** Stand around the body's result. Each script tests for `then` by itself, so that V8 learns its shape. */
export function ending(site: number): Around {
  return [` ${GUARD}.end($fs_r=(0,`, `),typeof $fs_r?.then==='function'&&${GUARD}.returnsAt(${site}))`];
}

/** Stand around a declarator of `using`, so that its disposal counts as a `finally` block. The last is disposed of first. */
export function disposing(guard: string, at: number): Around {
  return [`$fs_u${at}=${guard}.disposal(),`, `,$fs_o${at}=$fs_u${at}.opening`];
}

/** Opens the check on the value with which a suspended function goes on. */
export function resuming({ guard, inFinally }: AwaitScope): string {
  return ` ${guard}.resume(${inFinally ? 'true' : `${guard}.isStopped`},`;
}

/** Stand around an `await`. With `takesTurn`, the code after it waits while a loop of the run is at a pause. */
export function goingOn(scope: AwaitScope, takesTurn = scope.held === 'awaits'): Around {
  const order = `${scope.guard}.order`;
  if (!takesTurn) return [resuming(scope), ')'];
  return [`${resuming(scope)}($fs_a=`, `,${order}?.holds&&await ${order}.turn($fs_a),$fs_a))`];
}

/** The await of a loop that yields. */
export function pauseText(scope: AwaitScope, at: number): string {
  const canHold = scope.held !== 'nothing';
  const pause = `${scope.guard}.pauseLoop(${scope.siteOf(at)},${canHold})`;
  return goingOn(scope, canHold).join(`await${waiting(scope, at).join(pause)}`);
}

/** Stand around what is awaited. `waits`, read before and after it, tells whether it waits for the script's own function. */
export function waiting(scope: AwaitScope, at: number, waitsBefore = `${scope.guard}.waits`): Around {
  const plain = at === scope.openingAwait ? 'waitFirst(' : 'waitPlainly(';
  const method = scope.needsUnwinding ? `wait(${scope.inFinally},` : plain;
  return [` ${scope.guard}.${method}${waitsBefore},`, `,${scope.siteOf(at)})`];
}

export function awaitText(expression: string, scope: AwaitScope, at: number, waitsBefore?: string): string {
  return goingOn(scope).join(`await${waiting(scope, at, waitsBefore).join(expression)}`);
}
