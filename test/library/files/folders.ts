import {
  chmodSync,
  mkdirSync,
  mkdtempSync,
  realpathSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';

type Files = Record<string, string | Buffer>;

const NOBODY = 65534;

export function put(folder: string, files: Files): void {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
}

/** A folder that is removed when the test ends. */
export function folderWith(files: Files = {}): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'fluid-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  chmodSync(folder, 0o755);
  put(folder, files);
  return folder;
}

/** Mounts or updates a ConfigMap in the steps that the kubelet takes. */
export function publishConfigMap(root: string, version: number, files: Files): void {
  put(join(root, `..v${version}`), files);
  symlinkSync(`..v${version}`, join(root, '..data_tmp'));
  renameSync(join(root, '..data_tmp'), join(root, '..data'));
  if (version > 1) return rmSync(join(root, `..v${version - 1}`), { recursive: true });
  for (const name of new Set(Object.keys(files).map((path) => path.split('/')[0]!))) {
    symlinkSync(`..data/${name}`, join(root, name));
  }
}

/** Runs `action` while `path` has that mode. Modes do not bind the superuser, so it steps down for the time. */
export async function withMode<T>(path: string, mode: number, action: () => T | Promise<T>): Promise<T> {
  const superuser = process.geteuid?.() === 0;
  chmodSync(path, mode);
  if (superuser) process.seteuid!(NOBODY);
  try {
    return await action();
  } finally {
    if (superuser) process.seteuid!(0);
    chmodSync(path, 0o755);
  }
}
