import * as buffer from 'node:buffer';
import * as util from 'node:util';
import { compileFunction } from 'node:vm';
import { gunzipSync } from 'node:zlib';
import type { Options, TransformOutput } from '@swc/wasm-typescript';
import { CODE, WASM } from './swc.generated.js';

/** What SWC throws for a text that it cannot read. Its column counts the cells of a terminal. */
export interface SwcFault {
  message: string;
  startLine: number;
  startColumn: number;
}

interface Instance {
  transformSync(text: string, options: Options): TransformOutput;
  __wasm: { memory: { buffer: ArrayBuffer } };
}

const MAX_KEPT_BYTES = 16 * 2 ** 20;

/** Unset during a call, so that an instance that was stopped or has crashed is never used again. */
let idle: Instance | undefined;

/** Throws only when SWC itself fails, as it does when its stack overflows. */
export function runSwc(text: string, options: Options): TransformOutput | SwcFault {
  const instance = idle ?? instantiate();
  idle = undefined;
  let result: TransformOutput | SwcFault;
  try {
    result = instance.transformSync(text, options);
  } catch (error) {
    if (typeof (error as Partial<SwcFault>).startLine !== 'number') throw error;
    result = error as SwcFault;
  }
  if (instance.__wasm.memory.buffer.byteLength <= MAX_KEPT_BYTES) idle = instance;
  return result;
}

function instantiate(): Instance {
  const module = { exports: {} };
  const builtIn = (name: string): object => (name.endsWith('util') ? util : buffer);
  const bytes = gunzipSync(Buffer.from(WASM, 'base64'));
  compileFunction(CODE, ['module', 'require', 'bytesOfModule'])(module, builtIn, bytes);
  return module.exports as Instance;
}
