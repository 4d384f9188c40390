import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './run.mjs';

/** Empties the `output` folder and calls `build`, unless it was already built from exactly these `inputs`. */
export function whenChanged({ inputs, output }, build) {
  const stampFile = join(root, output, '.inputs-hash');
  const stamp = hashOf(inputs.flatMap(filesIn));
  if (existsSync(stampFile) && readFileSync(stampFile, 'utf8') === stamp) return;
  rmSync(join(root, output), { recursive: true, force: true });
  build();
  writeFileSync(stampFile, stamp);
}

function filesIn(path) {
  if (!statSync(join(root, path)).isDirectory()) return [path];
  return readdirSync(join(root, path))
    .filter((name) => !name.includes('.generated.'))
    .sort()
    .flatMap((name) => filesIn(join(path, name)));
}

// Contents, because a checkout or a copy changes modification times both ways.
function hashOf(files) {
  const hash = createHash('sha256');
  for (const file of files) hash.update(`\0${file}\0`).update(readFileSync(join(root, file)));
  return hash.digest('hex');
}
