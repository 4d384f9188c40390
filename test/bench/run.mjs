// Each benchmark gets a process of its own, so that none inherits another's optimised code or async hooks.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';

const wanted = process.argv.slice(2);
const files = readdirSync(new URL('.', import.meta.url)).filter(
  (file) => file.endsWith('.bench.mjs') && (wanted.length === 0 || wanted.includes(file.split('.')[0])),
);

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
for (const file of files) {
  const path = fileURLToPath(new URL(file, import.meta.url));
  const { status } = spawnSync(process.execPath, ['--expose-gc', path], { stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}
