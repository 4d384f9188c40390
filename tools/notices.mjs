import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { root } from './run.mjs';

/** Writes the licences of the packages that went into a bundle. */
export function writeNotices({ inputs }, file) {
  const folders = new Set(
    Object.keys(inputs).flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []),
  );
  const notices = [...folders].sort().map((folder) => {
    const licence = readdirSync(join(root, folder)).find((name) => /^licen[cs]e/i.test(name));
    const { name, license } = JSON.parse(readFileSync(join(root, folder, 'package.json'), 'utf8'));
    return `${name}\n\n${licence ? readFileSync(join(root, folder, licence), 'utf8').trim() : license}\n`;
  });
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, notices.join(`\n${'-'.repeat(80)}\n\n`));
}
