import type { ParamIssue } from '../../common/errors.js';
import { didYouMean } from '../../common/suggest.js';
import { isRecord } from '../../common/results/shapes.js';
import { REFUSED } from './convert.js';
import { expectation, explainRefusal, kindOf, quote } from './refusal.js';
import { isAbsent, type Slot } from './prepared-param.js';

const MAX_UNKNOWN = 20;

function unknownName(param: string, names: readonly string[]): ParamIssue {
  const known = names.length === 0 ? ' The script declares no @Param.' : ` The script takes: ${names.join(', ')}.`;
  return { param, message: `There is no parameter ${quote(param)}.${didYouMean(param, names) || known}` };
}

function valueIssues(slot: Slot, value: unknown): ParamIssue[] {
  const { name: param, spec } = slot;
  if (isAbsent(slot, value)) {
    return spec.optional ? [] : [{ param, message: `"${param}" is required. Pass ${expectation(spec)}.` }];
  }
  return slot.check(value) === REFUSED ? [{ param, message: `"${param}" ${explainRefusal(spec, value)}.` }] : [];
}

/** Everything that is wrong with an input that the reader gave up on. */
export function listIssues(slots: readonly Slot[], tolerated: ReadonlySet<string>, input: unknown): ParamIssue[] {
  if (!isRecord(input) || input instanceof Map) {
    return [{ param: '', message: `They are ${kindOf(input)}. Pass an object with one property for each parameter.` }];
  }
  const given = new Map<string, unknown>(Object.entries(input));
  const names = slots.map((slot) => slot.name);
  const unknown = [...given.keys()].filter((name) => !names.includes(name) && !tolerated.has(name));
  const unlisted = unknown.length - MAX_UNKNOWN;
  return [
    ...unknown.slice(0, MAX_UNKNOWN).map((name) => unknownName(name, names)),
    ...(unlisted > 0 ? [{ param: '', message: `${unlisted} more of the names are no parameters either.` }] : []),
    ...slots.flatMap((slot) => valueIssues(slot, given.get(slot.name))),
  ];
}
