import { formatWithOptions, inspect, type InspectOptions } from 'node:util';
import type { LoggerService, LogLevel } from '@nestjs/common';
import { messageOf } from '../../common/errors.js';
import { MAX_LINE_LENGTH } from '../limits.js';
import type { Execution } from '../execution.js';
import { traceText } from '../stack.js';

const INSPECTION: InspectOptions = {
  depth: 4,
  maxArrayLength: 100,
  maxStringLength: MAX_LINE_LENGTH,
  breakLength: 120,
};
const JAVA_LEVELS = new Map<unknown, LogLevel>([
  ['SEVERE', 'error'],
  ['WARNING', 'warn'],
  ['INFO', 'log'],
  ['CONFIG', 'debug'],
  ['FINE', 'debug'],
  ['FINER', 'verbose'],
  ['FINEST', 'verbose'],
]);

type Write = (...args: unknown[]) => void;

/** A script's `$LOG`: Nest's levels and Java's. Its methods work unbound, as in `rows.forEach($LOG.info)`. */
export class ScriptLog implements LoggerService {
  readonly #run: Execution;
  #lines = 0;

  constructor(run: Execution) {
    this.#run = run;
  }

  readonly log: Write = (...args) => {
    const level = args.length > 1 ? JAVA_LEVELS.get(args[0]) : undefined;
    this.#write(level ?? 'log', level ? args.slice(1) : args);
  };
  readonly info: Write = (...args) => this.#write('log', args);
  readonly warn: Write = (...args) => this.#write('warn', args);
  readonly error: Write = (...args) => this.#write('error', args);
  readonly fatal: Write = (...args) => this.#write('fatal', args);
  readonly debug: Write = (...args) => this.#write('debug', args);
  readonly verbose: Write = (...args) => this.#write('verbose', args);
  readonly warning = this.warn;
  readonly severe = this.error;
  readonly fine = this.debug;

  #write(level: LogLevel, args: unknown[]): void {
    const { script, host, guard } = this.#run;
    const { logLines } = host.limits;
    if (guard.acting.halted || this.#lines > logLines) return;
    if (this.#lines++ === logLines) {
      this.#run.log('warn', `The log was cut after ${logLines} lines. Log less, or raise limits.logLines.`);
      return;
    }
    this.#run.log(level, traceText(formatLine(args), script.program.bodies()));
  }
}

function formatLine(args: unknown[]): string {
  try {
    const [template, values, ...rest] = args;
    if (typeof template !== 'string' || !Array.isArray(values) || !/\{\d+\}/.test(template)) {
      return formatWithOptions(INSPECTION, ...args);
    }
    const filled = template.replace(/\{(\d+)\}/g, (placeholder, index: string) =>
      Number(index) < values.length ? show(values[Number(index)]) : placeholder,
    );
    return [filled, ...rest.map(show)].join(' ');
  } catch (error) {
    return `(a log line could not be formatted: ${messageOf(error)})`;
  }
}

function show(value: unknown): string {
  return typeof value === 'string' ? value : inspect(value, INSPECTION);
}
