import { isDeepStrictEqual } from 'node:util';
import { InvalidParamsError } from '../../common/errors.js';
import { isPlain, isRecord } from '../../common/results/shapes.js';
import { inputNames, type MountedScript } from '../../execution/script.js';

export type Params = Record<string, unknown>;

/** The secret parameters that a record shows masked. */
export function maskedNames({ header }: MountedScript, recorded: Params): string[] {
  return header.params.filter(({ name, secret }) => secret && Object.hasOwn(recorded, name)).map(({ name }) => name);
}

/** The values behind a record's masks, if it has any. */
export function secretsOf(script: MountedScript, given: unknown, recorded: Params): Params | undefined {
  const names = maskedNames(script, recorded);
  const values = new Map(Object.entries(given ?? {}));
  return names.length === 0 ? undefined : Object.fromEntries(names.map((name) => [name, values.get(name)]));
}

/** The parameters for which the script would see different values. All of them, when `other` is not valid. */
export function differences(script: MountedScript, valid: unknown, other: Params): string[] {
  const names = inputNames(script.header);
  const expected = script.params.read(valid);
  try {
    const actual = script.params.read(other);
    return names.filter((_name, index) => !isSameValue(expected[index], actual[index]));
  } catch (error) {
    if (error instanceof InvalidParamsError) return error.issues.map(({ param }) => param);
    // Too deep to compare.
    if (error instanceof RangeError) return names;
    throw error;
  }
}

/** An approved run takes its parameters from the record, so the record must hold all that was asked. */
export function assertHeldWhole(script: MountedScript, given: unknown, recorded: Params, secrets?: Params): void {
  const stored = JSON.parse(JSON.stringify(recorded)) as Params;
  const issues = differences(script, given, { ...stored, ...secrets }).map((param) => ({
    param,
    message:
      `"${param}" cannot be recorded exactly, so nobody could approve it. ` +
      'Pass plain JSON data that is smaller or less deeply nested, and that does not repeat a secret parameter.',
  }));
  if (issues.length > 0) throw new InvalidParamsError(script.name, issues);
}

/** Parsers and test runners make plain objects with other prototypes, which are the same data all the same. */
function isSameValue(a: unknown, b: unknown): boolean {
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && b.every((item, index) => isSameValue(a[index], item));
  }
  if (!(isRecord(a) && isPlain(a) && isRecord(b) && isPlain(b))) return isDeepStrictEqual(a, b);
  const keys = Object.keys(a);
  return (
    keys.length === Object.keys(b).length && keys.every((key) => Object.hasOwn(b, key) && isSameValue(a[key], b[key]))
  );
}
