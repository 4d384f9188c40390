import type { Execution } from '../execution.js';
import { ScriptProcess } from '../host/script-process.js';
import type { IMPLICIT_NAMES } from './names.js';
import { RunContext } from './run-context.js';
import { ScriptLog } from './script-log.js';
import { consoleFor } from './script-console.js';
import { ScriptTimers } from './script-timers.js';

interface ScriptCaller {
  run<T = unknown>(name: string, params?: object): Promise<T>;
}

/** The values of the implicit names for one run. A body reads only those that it mentions. */
export class ImplicitValues implements Record<(typeof IMPLICIT_NAMES)[number], unknown> {
  private log: ScriptLog | undefined = undefined;
  private context: RunContext | undefined = undefined;
  private lazyProcess: ScriptProcess | undefined = undefined;
  private lazyTimers: ScriptTimers | undefined = undefined;

  constructor(private readonly run: Execution) {}

  get $LOG(): ScriptLog {
    return (this.log ??= new ScriptLog(this.run));
  }

  get $RUN(): RunContext {
    return (this.context ??= new RunContext(this.run));
  }

  get $SCRIPTS(): ScriptCaller {
    return { run: <T>(name: string, params?: object) => this.run.host.runChild(this.run, name, params) as Promise<T> };
  }

  get $STATE(): Record<string, unknown> {
    return this.run.script.state.state;
  }

  get processView(): ScriptProcess {
    return (this.lazyProcess ??= new ScriptProcess(this.run));
  }

  get console(): Console {
    return consoleFor(this.$LOG);
  }

  get setTimeout(): unknown {
    return this.timers.starter('Timeout');
  }

  get setInterval(): unknown {
    return this.timers.starter('Interval');
  }

  get setImmediate(): unknown {
    return this.timers.starter('Immediate');
  }

  get clearTimeout(): unknown {
    return ScriptTimers.clearer('Timeout');
  }

  get clearInterval(): unknown {
    return ScriptTimers.clearer('Interval');
  }

  get clearImmediate(): unknown {
    return ScriptTimers.clearer('Immediate');
  }

  get queueMicrotask(): unknown {
    return (callback: () => void): void => this.timers.queueMicrotask(callback);
  }

  endTimers(): void {
    this.lazyTimers?.clearAll();
  }

  private get timers(): ScriptTimers {
    return (this.lazyTimers ??= new ScriptTimers(this.run));
  }
}
