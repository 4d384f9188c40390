import { createChecker } from './checker.js';
import { type Checker, passesAsItIs, REFUSED } from './convert.js';
import type { ParamSpec } from './param-spec.js';

/** A parameter with everything prepared that a run needs from it. */
export interface PreparedParam {
  readonly spec: ParamSpec;
  readonly check: Checker;
  /** JSON says "no value" with null, but `any` and object types keep a null as it is. */
  readonly nullIsAbsent: boolean;
  /** The value when none is given, or `REFUSED` when one is required. */
  readonly whenAbsent: () => unknown;
}

function createDefault(spec: ParamSpec, check: Checker): () => unknown {
  if (spec.default === undefined) return spec.optional ? () => undefined : () => REFUSED;
  const value = check(spec.default);
  if (typeof value !== 'object' || value === null) return () => value;
  // A run may change its array, date or object, so each run gets its own.
  if (!passesAsItIs(spec.type)) return () => check(spec.default);
  const json = JSON.stringify(value);
  return () => JSON.parse(json);
}

export function prepareParam(spec: ParamSpec): PreparedParam {
  const check = createChecker(spec);
  const nullIsAbsent = spec.array || !passesAsItIs(spec.type);
  return { spec, check, nullIsAbsent, whenAbsent: createDefault(spec, check) };
}
