import { Writable, type Readable } from 'node:stream';

type Callback = (error?: Error | null) => void;

/** Stands in for `process.stdout` or `process.stderr`. It writes straight through, and never ends the app's stream. */
class SharedOutput extends Writable {
  private readonly sources = new Set<Readable>();
  private isAwaitingDrain = false;

  constructor(
    private readonly real: Writable,
    private readonly onDestroy: () => void,
  ) {
    super({ autoDestroy: false });
    this.on('pipe', (source) => this.sources.add(source)).on('unpipe', (source) => this.sources.delete(source));
  }

  override write(chunk: unknown, ...rest: unknown[]): boolean {
    const callback = rest.find((item) => typeof item === 'function') as Callback | undefined;
    const encoding = rest.find((item) => typeof item === 'string') as BufferEncoding;
    const hasRoom = this.real.write(chunk, encoding, (error) => {
      if (error) this.fail(error);
      callback?.(error);
    });
    if (!hasRoom && !this.isAwaitingDrain) {
      this.isAwaitingDrain = true;
      this.real.once('drain', () => ((this.isAwaitingDrain = false), this.emit('drain')));
    }
    return hasRoom;
  }

  override end(...args: unknown[]): this {
    const [chunk, encoding] = args.filter((item) => typeof item !== 'function');
    const callback = args.find((item) => typeof item === 'function') as Callback | undefined;
    this.write(chunk ?? '', encoding, (error?: Error) => {
      if (!error) this.announce('finish');
      callback?.(error);
    });
    return this;
  }

  override destroy(): this {
    this.onDestroy();
    process.nextTick(() => this.announce('close'));
    return this;
  }

  /** The event undoes every pipe, also those of sources that have more to say. */
  private announce(event: string): void {
    const sources = [...this.sources];
    this.emit(event);
    for (const source of sources) if (source.readable && !this.sources.has(source)) source.pipe(this, { end: false });
  }

  /** As when the reader of a pipe has gone. The app's stream is about to emit the error too. */
  private fail(error: Error): void {
    if (this.real.listenerCount('error') === 0) this.real.once('error', () => {});
    if (this.listenerCount('error') > 0) this.emit('error', error);
  }
}

/** `onDestroy` says that it is of no more use to `pipeline`. What a terminal adds is the real stream's. */
export function sharedOutput(real: Writable, onDestroy: () => void): Writable {
  const output = new SharedOutput(real, onDestroy);
  for (const key of ['fd', 'isTTY', 'columns', 'rows']) {
    Object.defineProperty(output, key, { get: () => Reflect.get(real, key) });
  }
  for (const key of [
    'clearLine',
    'clearScreenDown',
    'cursorTo',
    'moveCursor',
    'getColorDepth',
    'hasColors',
    'getWindowSize',
  ]) {
    Reflect.set(output, key, (Reflect.get(real, key) as Function | undefined)?.bind(real));
  }
  return output;
}
