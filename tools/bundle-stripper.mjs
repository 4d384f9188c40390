// Wraps SWC's stripper of types in a function. The package makes one WebAssembly instance when it loads, which is
// broken for good once it has been stopped or has overflowed its stack, and which never gives memory back.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { root } from './run.mjs';

const text = readFileSync(join(root, 'node_modules/@swc/wasm-typescript/wasm.js'), 'utf8');
const [load, base64] = /Buffer\.from\('([^']+)', ?'base64'\)/.exec(text);
const packed = gzipSync(Buffer.from(base64, 'base64')).toString('base64');
const code = text.replace(load, 'bytesOfModule');

writeFileSync(
  join(root, 'lib/script/compiler/swc.generated.ts'),
  `/** A CommonJS module that takes its WebAssembly as \`bytesOfModule\`. */
export const CODE: string = ${JSON.stringify(code)};
/** Gzipped, in base64. */
export const WASM: string = '${packed}';
`,
);
