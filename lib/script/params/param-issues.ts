import type { ParamIssue } from '../../common/errors.js';
import { didYouMean } from '../../common/suggest.js';
import { isRecord } from '../../common/results/shapes.js';
import { REFUSED } from './convert.js';
import { expectation, explainRefusal, kindOf, quote } from './refusal.js';
import { isAbsent, type PreparedParam } from './prepared-param.js';

const MAX_UNKNOWN = 20;

function unknownName(param: string, names: readonly string[]): ParamIssue {
  const known = names.length === 0 ? ' The script declares no @Param.' : ` The script takes: ${names.join(', ')}.`;
  return { param, message: `There is no parameter ${quote(param)}.${didYouMean(param, names) || known}` };
}

function valueIssues(prepared: PreparedParam, value: unknown): ParamIssue[] {
  const { name: param, spec } = prepared;
  if (isAbsent(prepared, value)) {
    return spec.optional ? [] : [{ param, message: `"${param}" is required. Pass ${expectation(spec)}.` }];
  }
  return prepared.check(value) === REFUSED ? [{ param, message: `"${param}" ${explainRefusal(spec, value)}.` }] : [];
}

/** Everything that is wrong with an input that the reader gave up on. */
export function listIssues(
  params: readonly PreparedParam[],
  tolerated: ReadonlySet<string>,
  input: unknown,
): ParamIssue[] {
  if (!isRecord(input) || input instanceof Map) {
    return [{ param: '', message: `They are ${kindOf(input)}. Pass an object with one property for each parameter.` }];
  }
  const given = new Map<string, unknown>(Object.entries(input));
  const names = params.map((prepared) => prepared.name);
  const unknown = [...given.keys()].filter((name) => !names.includes(name) && !tolerated.has(name));
  const unlisted = unknown.length - MAX_UNKNOWN;
  return [
    ...unknown.slice(0, MAX_UNKNOWN).map((name) => unknownName(name, names)),
    ...(unlisted > 0 ? [{ param: '', message: `${unlisted} more of the names are no parameters either.` }] : []),
    ...params.flatMap((prepared) => valueIssues(prepared, given.get(prepared.name))),
  ];
}
