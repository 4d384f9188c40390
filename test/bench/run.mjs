// Runs the `*.bench.mjs` or `*.stress.mjs` files, or those that are named. Each gets a process of its own,
// so that none inherits another's optimised code or async hooks.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';

const [kind, ...wanted] = process.argv.slice(2);
const folder = new URL(`../${kind}/`, import.meta.url);
const names = readdirSync(folder).flatMap((file) => (file.endsWith(`.${kind}.mjs`) ? [file.split('.')[0]] : []));
const unknown = wanted.find((name) => !names.includes(name));
if (unknown) {
  console.error(`There is no "${unknown}". Choose from: ${names.join(', ')}.`);
  process.exit(2);
}

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
for (const name of wanted.length > 0 ? wanted : names) {
  const path = fileURLToPath(new URL(`${name}.${kind}.mjs`, folder));
  const { status } = spawnSync(process.execPath, ['--expose-gc', path], { stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}
