import { isAbsolute, relative, sep } from 'node:path';

/** The way from `root` to `path`, with `/` on every platform. */
export function relativeTo(root: string, path: string): string {
  return relative(root, path).replaceAll(sep, '/');
}

/** Whether `path` is `folder` or lies below it. Links are not resolved. */
export function isWithin(folder: string, path: string): boolean {
  const way = relativeTo(folder, path);
  return way !== '..' && !way.startsWith('../') && !isAbsolute(way);
}
