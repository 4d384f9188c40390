import { hasScriptFrame, type CompiledBody } from '../script/compiler/compiled-body.js';
import { messageOf } from '../common/errors.js';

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

const MAX_RELATED = 100;

/** Rewrites the stack of an error, and of those inside it, to the positions in the script's own text. */
export function traceError(error: unknown, bodies: readonly CompiledBody[]): void {
  rewriteErrors(error, (current, stack) => {
    if (hasScriptFrame(stack)) current.stack = traceText(stack, bodies);
  });
}

/** Whoever gets a run's error may well log it. */
export function redactError(error: unknown, redact: (text: string) => string): unknown {
  rewriteErrors(error, (current, stack) => {
    const message = redact(messageOf(current));
    current.stack = redact(stack);
    if (message !== messageOf(current)) Object.defineProperty(current, 'message', { value: message });
  });
  return typeof error === 'string' ? redact(error) : error;
}

function rewriteErrors(error: unknown, rewrite: (error: Error, stack: string) => void): void {
  const related = new Set([error]);
  for (const current of related) {
    const stack = stackOf(current);
    if (stack === undefined) continue;
    try {
      rewrite(current as Error, stack);
      const inner = [(current as Error).cause, ...(current instanceof AggregateError ? current.errors : [])];
      for (const item of inner) if (related.size < MAX_RELATED) related.add(item);
    } catch {
      // A frozen error keeps the stack that it has.
    }
  }
}

export function describeError(error: unknown): [message: string, stack: string | undefined] {
  return [messageOf(error), stackOf(error)];
}
