import { messageOf } from '../../../common/errors.js';
import { appOrigins, findModule, loadFile } from './node-modules.js';

/** Tells a missing package from one that misses a dependency of its own. */
export function isMissing(error: unknown, name: string): boolean {
  const code = String((error as NodeJS.ErrnoException | undefined)?.code);
  return code.endsWith('MODULE_NOT_FOUND') && messageOf(error).includes(`'${name}'`);
}

/**
 * Gives the package's namespace, with a CommonJS package's exports under `default` too. `purpose` is the subject of
 * the sentence "… needs the package".
 */
export async function loadOptionalPeer<T>(name: string, purpose: string): Promise<T> {
  try {
    const file = await findModule(name, appOrigins());
    // A process manager may start the app from a folder in which no package can be found.
    return (file === undefined ? await import(name) : await loadFile(file)) as T;
  } catch (cause) {
    const fault = isMissing(cause, name)
      ? `is not installed. Run: npm install ${name}`
      : `failed to load: ${messageOf(cause)}`;
    throw new Error(`${purpose} needs the package "${name}", which ${fault}`, { cause });
  }
}
