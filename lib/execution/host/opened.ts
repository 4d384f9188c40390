import { ChildProcess } from 'node:child_process';
import { errorMonitor, EventEmitter } from 'node:events';
import { ReadStream, WriteStream } from 'node:fs';
import { Readable } from 'node:stream';
import { hasScriptFrame } from '../../script/compiler/compiled-body.js';
import { attribute, type ErrorOwner } from '../guard/error-owner.js';
import { stackOf } from '../stack.js';

interface Opener extends ErrorOwner {
  handleErrorEvent(error: unknown): void;
}

type Method = (this: unknown, ...args: unknown[]) => unknown;

/** Each of these methods of a readable makes another. */
const OPERATORS = ['map', 'filter', 'flatMap', 'take', 'drop', 'compose'];
/** The events that deliver something new: a server's socket, a response, a pool's client. */
const DELIVERS = new Set<unknown>([
  'connect',
  'connection',
  'secureConnection',
  'request',
  'response',
  'upgrade',
  'session',
  'stream',
  'entry',
]);

const watched = new WeakSet<EventEmitter>();

/** The streams, sockets, requests and child processes that one run has opened. Their unheard errors are the run's. */
export class Opened {
  /** Those that will say within moments whether they have failed. */
  private readonly undecided = new Set<ReadStream | WriteStream | ChildProcess>();
  private onDecided: (() => void) | undefined = undefined;

  constructor(private readonly run: Opener) {}

  /** `site` has the script's call in its stack, and is needed if that call has returned. */
  add(emitter: EventEmitter, site?: Error): void {
    if (watched.has(emitter)) return;
    this.watch(emitter, site ?? new Error());
    const isFile = emitter instanceof ReadStream || emitter instanceof WriteStream;
    if (!isFile && !(emitter instanceof ChildProcess && emitter.pid === undefined)) return;
    const decide = (): void => {
      this.undecided.delete(emitter);
      this.onDecided?.();
    };
    this.undecided.add(emitter);
    (emitter as EventEmitter).once('close', decide).once(errorMonitor, decide);
    (emitter as EventEmitter).once('ready', () => this.onDecided?.());
    if (emitter instanceof WriteStream) emitter.once('finish', decide);
  }

  /** Resolves once no file is being opened or is taking its last writes, and no tool has yet to report a failed start. */
  async settled(): Promise<void> {
    for (const emitter of this.undecided) {
      while (this.undecided.has(emitter) && isBusy(emitter)) {
        await new Promise<void>((resolve) => (this.onDecided = resolve));
      }
    }
  }

  private watch(emitter: unknown, site: Error): void {
    if (!(emitter instanceof EventEmitter) || watched.has(emitter)) return;
    watched.add(emitter);
    // Unlike a listener for 'error', this one does not count as handling it.
    emitter.on(errorMonitor, (error: unknown) => this.hear(emitter, error, site));
    // A listener would change what Node does, for it asks whether 'upgrade' or 'response' has one.
    around(emitter, 'emit', (call, args) => {
      if (DELIVERS.has(args[0]) && !isPlain(emitter)) for (const item of args) this.watch(item, site);
      return call();
    });
    for (const name of emitter instanceof Readable ? OPERATORS : []) {
      around(emitter, name, (call) => {
        const made = call();
        this.watch(made, site);
        return made;
      });
    }
    if (emitter instanceof ChildProcess) for (const pipe of emitter.stdio ?? []) this.watch(pipe, site);
  }

  private hear(emitter: EventEmitter, error: unknown, site: Error): void {
    // `pipe` listens only to undo itself, and then emits the error again.
    if (emitter.listenerCount('error') > 0) return;
    // The script's own `emit('error')` throws, and the script may catch that.
    if (isEmittedByScript()) return attribute(error, this.run);
    addFrame(error, site);
    emitter.once('error', () => this.run.handleErrorEvent(error));
  }
}

/** Gives one object its own version of a method. */
function around(target: object, name: string, wrapper: (call: () => unknown, args: unknown[]) => unknown): void {
  const original = Reflect.get(target, name) as Method | undefined;
  const value: Method = function (...args) {
    return wrapper(() => original!.apply(this, args), args);
  };
  if (original) Reflect.defineProperty(target, name, { value, writable: true, configurable: true });
}

/** A bare emitter opens nothing, and only passes on what it is given. */
function isPlain(emitter: EventEmitter): boolean {
  return Object.getPrototypeOf(emitter) === EventEmitter.prototype;
}

function isBusy(emitter: ReadStream | WriteStream | ChildProcess): boolean {
  if (emitter instanceof ChildProcess || emitter.errored) return true;
  return !emitter.destroyed && (emitter.pending || (emitter instanceof WriteStream && emitter.writableEnded));
}

function isEmittedByScript(): boolean {
  const frames = stackOf(new Error())?.split('\n') ?? [];
  return frames.some((frame) => hasScriptFrame(frame) && !frame.includes('at async '));
}

/** Node's errors for files and sockets have no frame of the code that opened them. */
function addFrame(error: unknown, site: Error): void {
  const stack = stackOf(error);
  const frame = stackOf(site)?.split('\n').find(hasScriptFrame);
  if (stack !== undefined && frame && !hasScriptFrame(stack))
    Reflect.set(error as Error, 'stack', `${stack}\n${frame}`);
}
