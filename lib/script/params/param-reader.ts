import { InvalidParamsError } from '../../common/errors.js';
import { REFUSED } from './convert.js';
import { listIssues } from './param-issues.js';
import type { ParamSpec } from './param-spec.js';
import { quickReader, type Read } from './quick-reader.js';
import { prepareParam, isAbsent } from './prepared-param.js';

/** Only a script that runs often is worth a reader of its own. */
const CALLS_UNTIL_QUICK = 100;
const MAX_QUICK_PARAMS = 20;
const NO_PARAMS = {};
const NO_NAMES: ReadonlySet<string> = new Set();

export interface ParamReader {
  read: Read;
}

/**
 * Prepares the check that every run makes. The reader gives the values in the order of `specs`, or throws an
 * `InvalidParamsError` with every issue. Names in `tolerated` may be present without being declared.
 */
export function createParamReader(
  script: string,
  specs: readonly ParamSpec[],
  tolerated: ReadonlySet<string> = NO_NAMES,
): ParamReader {
  const params = specs.map(prepareParam);
  const names = new Set(specs.map(({ name }) => name));

  function refuse(input: unknown): never {
    throw new InvalidParamsError(script, listIssues(params, tolerated, input));
  }

  const general: Read = (input = NO_PARAMS) => {
    if (typeof input !== 'object' || input === null || Array.isArray(input)) return refuse(input);
    if (input instanceof Map) return refuse(input);
    const given = new Map(Object.entries(input));
    for (const name of given.keys()) if (!names.has(name) && !tolerated.has(name)) return refuse(input);
    return params.map((param) => {
      const value = given.get(param.name);
      const checked = isAbsent(param, value) ? param.whenAbsent() : param.check(value);
      return checked === REFUSED ? refuse(input) : checked;
    });
  };

  let calls = 0;
  const reader: ParamReader = {
    read(input) {
      if (++calls === CALLS_UNTIL_QUICK && params.length <= MAX_QUICK_PARAMS)
        reader.read = quickReader(params, general);
      return general(input);
    },
  };
  return reader;
}
