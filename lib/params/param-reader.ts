import { InvalidParamsError } from '../problems/errors.js';
import { REFUSED } from './convert.js';
import { listIssues } from './param-issues.js';
import type { ParamSpec } from './param-spec.js';
import { createSlot, isAbsent } from './slot.js';

const NO_PARAMS = {};
const NO_NAMES: ReadonlySet<string> = new Set();

/**
 * Prepares the check that every run makes. The reader gives the values in the order of `specs`, or throws an
 * `InvalidParamsError` with every issue. Names in `tolerated` may be present without being declared.
 */
export function createParamReader(
  script: string,
  specs: readonly ParamSpec[],
  tolerated: ReadonlySet<string> = NO_NAMES,
): (input: unknown) => unknown[] {
  const slots = specs.map(createSlot);
  const count = slots.length;
  const positions = new Map(specs.map(({ name }, position) => [name, position]));

  function refuse(input: unknown): never {
    throw new InvalidParamsError(script, listIssues(slots, tolerated, input));
  }

  return (input = NO_PARAMS) => {
    if (typeof input !== 'object' || input === null || Array.isArray(input)) return refuse(input);
    // oxlint-disable-next-line unicorn/no-new-array -- the length is meant, and Array.from is many times slower
    const values = new Array<unknown>(count);
    let expected = 0;
    // V8 serves for-in, this form of the own-property test and input[name] from the object's shape, with no lookup.
    for (const name in input) {
      if (!Object.prototype.hasOwnProperty.call(input, name)) continue;
      // Callers mostly write parameters in the declared order.
      const position = expected < count && slots[expected]!.name === name ? expected : positions.get(name);
      if (position !== undefined) {
        values[position] = (input as Record<string, unknown>)[name];
        expected = position + 1;
      } else if (!tolerated.has(name)) return refuse(input);
    }
    if (expected === 0 && input instanceof Map) return refuse(input);
    for (let position = 0; position < count; position++) {
      const slot = slots[position]!;
      const given = values[position];
      const value = isAbsent(slot, given) ? slot.whenAbsent() : slot.check(given);
      if (value === REFUSED) return refuse(input);
      values[position] = value;
    }
    return values;
  };
}
