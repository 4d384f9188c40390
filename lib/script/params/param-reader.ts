import { InvalidParamsError, type ParamIssue } from '../../common/errors.js';
import { isRecord } from '../../common/results/shapes.js';
import { didYouMean } from '../../common/suggest.js';
import { REFUSED } from './convert.js';
import type { ParamSpec } from './param-spec.js';
import { quickReader, type Read } from './quick-reader.js';
import { prepareParam } from './prepared-param.js';
import { expectation, explainRefusal, kindOf, quote } from './refusal.js';

/** Only a script that runs often is worth a reader of its own. */
const CALLS_UNTIL_QUICK = 100;
const MAX_QUICK_PARAMS = 20;
const MAX_UNKNOWN = 20;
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
  const names = specs.map(({ name }) => name);

  const general: Read = (input = {}) => {
    if (!isRecord(input) || input instanceof Map) {
      const message = `They are ${kindOf(input)}. Pass an object with one property for each parameter.`;
      throw new InvalidParamsError(script, [{ param: '', message }]);
    }
    const given = new Map(Object.entries(input));
    const unknown = [...given.keys()].filter((name) => !names.includes(name) && !tolerated.has(name));
    const issues = unknownNames(unknown, names);
    const values = params.map(({ spec, check, nullIsAbsent, whenAbsent }) => {
      const value = given.get(spec.name);
      const isAbsent = value === undefined || (value === null && nullIsAbsent);
      const checked = isAbsent ? whenAbsent() : check(value);
      if (checked !== REFUSED) return checked;
      const why = isAbsent ? `is required. Pass ${expectation(spec)}` : explainRefusal(spec, value);
      issues.push({ param: spec.name, message: `"${spec.name}" ${why}.` });
    });
    if (issues.length > 0) throw new InvalidParamsError(script, issues);
    return values;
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

function unknownNames(unknown: string[], names: string[]): ParamIssue[] {
  const issues = unknown.slice(0, MAX_UNKNOWN).map((param) => {
    const known = names.length === 0 ? ' The script declares no @Param.' : ` The script takes: ${names.join(', ')}.`;
    return { param, message: `There is no parameter ${quote(param)}.${didYouMean(param, names) || known}` };
  });
  const unlisted = unknown.length - issues.length;
  if (unlisted > 0) issues.push({ param: '', message: `${unlisted} more of the names are no parameters either.` });
  return issues;
}
