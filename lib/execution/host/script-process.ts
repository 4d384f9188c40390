import type { Execution } from '../execution.js';
import type { ProcessView } from './process-variables.js';
import { ABORT, exitByKill, exitRun, exitWith, warnOfLateExit } from './run-exit.js';
import { sharedOutput } from './shared-output.js';

type Method = (...args: unknown[]) => unknown;

const USE_FINALLY = 'Clean up in a finally block. $RUN.signal aborts when the run is stopped.';
const FAILS_RUN = 'Remove it: an error that the script leaves unhandled fails its run.';
const EVENT_FIXES: [RegExp, string][] = [
  [/^(SIG[A-Z\d]+|exit|beforeExit)$/, USE_FINALLY],
  [/^(uncaughtException|unhandledRejection)$/, FAILS_RUN],
];
const EVENT_METHODS = 'on once off addListener prependListener prependOnceListener removeListener emit'.split(' ');

const IN_A_CHILD = 'Do that in a child process.';
const METHOD_FIXES: Record<string, string> = {
  chdir: 'Use full paths, and give a child process the "cwd" option.',
  umask: 'Give each file its "mode".',
  removeAllListeners: 'Remove your own listener with process.off().',
  setUncaughtExceptionCaptureCallback: FAILS_RUN,
  ...Object.fromEntries(['setuid', 'setgid', 'seteuid', 'setegid', 'execve'].map((name) => [name, IN_A_CHILD])),
};

/** `process` as one run sees it: what would end the process ends the run, and what would change the app is refused. */
export class ScriptProcess implements ProcessView {
  readonly process: NodeJS.Process;
  private readonly outputs: { stdout?: object; stderr?: object } = {};

  constructor(private readonly run: Execution) {
    const methods = this.methods();
    this.process = new Proxy(process, {
      get: (target, key): unknown => {
        if (key === 'exitCode') return this.caller.exitCode;
        if (key !== 'stdout' && key !== 'stderr') return methods.get(key) ?? Reflect.get(target, key);
        return (this.outputs[key] ??= sharedOutput(target[key], () => delete this.outputs[key]));
      },
      set: (target, key, value): boolean => {
        if (methods.has(key)) throw refusal(`Replacing process.${String(key)}`, 'Call a function of your own.');
        if (key !== 'exitCode') return Reflect.set(target, key, value);
        const run = this.caller;
        run.exitCode = value;
        if (run.isFinished && !exitWith(value).isSuccess) warnOfLateExit(run, `set process.exitCode to ${value}`);
        return true;
      },
    });
  }

  get global(): object {
    return new Proxy(globalThis, {
      get: (target, key): unknown => (key === 'process' ? this.process : Reflect.get(target, key)),
      set: (target, key, value): boolean => Reflect.set(target, key, value),
    });
  }

  /** What an import from `node:process` gives. */
  exported(imported: string): unknown {
    if (imported === 'default') return this.process;
    if (imported !== '*') return Reflect.get(this.process, imported);
    return new Proxy(this.process, { get: (_, key) => this.exported(key as string) });
  }

  /** A later run may be calling a function that this one has left in `$STATE`. */
  private get caller(): Execution {
    return this.run.guard.caller.run as Execution;
  }

  private methods(): Map<string | symbol, Method> {
    const callReal = (name: string, args: unknown[]): unknown => {
      const result = (Reflect.get(process, name) as Method).apply(process, args);
      return result === process ? this.process : result;
    };
    const methods = new Map<string | symbol, Method>([
      ['exit', (code) => exitRun(this.caller, exitWith(code ?? this.caller.exitCode))],
      ['abort', () => exitRun(this.caller, ABORT)],
    ]);
    methods.set('kill', (...args) => {
      const exit = exitByKill(args[0], args[1]);
      return exit ? exitRun(this.caller, exit) : callReal('kill', args);
    });
    for (const [name, fix] of Object.entries(METHOD_FIXES)) {
      methods.set(name, (...args) => {
        if (name === 'umask' && args[0] === undefined) return callReal(name, []);
        throw refusal(`process.${name}()`, fix);
      });
    }
    for (const name of EVENT_METHODS) {
      methods.set(name, (...args) => {
        const event = String(args[0]);
        const fix = EVENT_FIXES.find(([pattern]) => pattern.test(event))?.[1];
        if (fix) throw refusal(`process.${name}("${event}")`, fix);
        return callReal(name, args);
      });
    }
    return methods;
  }
}

function refusal(what: string, fix: string): Error {
  return new Error(`${what} would change the whole app, whose process a script shares. ${fix}`);
}
