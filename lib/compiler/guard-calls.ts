/**
 * The names that rewritten code uses. The header refuses variables that start with `$fs_`, so none can clash.
 * What the calls do is up to the run's guard, which a compiled body gets as its first argument.
 */
export const GUARD = '$fs_g';
export const STRIDES = '$fs_s';

/** The opening and closing text that turns an expression into a guarded `await` of it. */
export function guardedAwait(inFinally: boolean): { before: string; around: string; after: string } {
  return { before: ` ${GUARD}.resume(`, around: ` ${GUARD}.wait(${inFinally},`, after: '))' };
}

export function awaitText(expression: string, inFinally: boolean): string {
  const { before, around, after } = guardedAwait(inFinally);
  return `${before}await${around}${expression}${after}`;
}
