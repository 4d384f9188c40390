import { hasScriptFrame, type CompiledBody } from '../compiler/compiled-body.js';
import { messageOf } from '../problems/errors.js';

export function stackOf(error: unknown): string | undefined {
  try {
    const stack = (error as { stack?: unknown } | null | undefined)?.stack;
    return typeof stack === 'string' ? stack : undefined;
  } catch {
    return undefined;
  }
}

export function traceText(text: string, bodies: readonly CompiledBody[]): string {
  return hasScriptFrame(text) ? bodies.reduce((traced, body) => body.traceBack(traced), text) : text;
}

const MOST_CAUSES = 10;

/** Rewrites the stack of an error, and of its causes, to the positions in the script's own text. */
export function traceError(error: unknown, bodies: readonly CompiledBody[]): void {
  let current = error;
  for (let depth = 0; depth < MOST_CAUSES; depth++) {
    const stack = stackOf(current);
    if (stack === undefined) return;
    try {
      if (hasScriptFrame(stack)) (current as Error).stack = traceText(stack, bodies);
      current = (current as Error).cause;
    } catch {
      // A frozen error keeps the stack that it has.
      return;
    }
  }
}

export function describeError(error: unknown): [message: string, stack: string | undefined] {
  return [messageOf(error), stackOf(error)];
}
