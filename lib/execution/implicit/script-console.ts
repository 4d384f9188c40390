import { Console as NodeConsole } from 'node:console';
import { Writable } from 'node:stream';
import type { ScriptLog } from './script-log.js';

/** A script's `console`. The common methods are the log's own; Node's console formats the rest, such as `table`. */
export function consoleFor(log: ScriptLog): Console {
  const common = { log: log.info, info: log.info, warn: log.warn, error: log.error, debug: log.debug };
  let full: Console | undefined;
  return new Proxy(common as Console, {
    get(target, method): unknown {
      if (method in target) return Reflect.get(target, method);
      full ??= new NodeConsole({ stdout: lineStream(log.info), stderr: lineStream(log.error), colorMode: false });
      return Reflect.get(full, method);
    },
  });
}

function lineStream(writeLine: (line: string) => void): Writable {
  return new Writable({
    write(chunk: Buffer, _encoding, done): void {
      writeLine(chunk.toString().replace(/\n$/, ''));
      done();
    },
  });
}
