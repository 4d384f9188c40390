import { attempt } from '../../common/attempt.js';
import { messageOf } from '../../common/errors.js';
import { boundOf, compilePattern, createChecker, createElementChecker } from './checker.js';
import { CONVERTERS, REFUSED } from './convert.js';
import { columnsFault } from './csv/columns.js';
import { compareAs, fitsFormat, FORMAT_INFO, FORMATS, isFormat } from './formats.js';
import type { ParamSpec, ParamType } from './param-spec.js';
import { explainRefusal } from './refusal.js';
import { looksRounded, TOO_MANY_DIGITS } from './rounding.js';

const MAX_PATTERN_LENGTH = 1000;

type Constraint = 'format' | 'min' | 'max' | 'pattern' | 'choices' | 'encoding' | 'columns' | 'header';

interface SpecFault {
  part: Constraint | 'default';
  message: string;
}

const CONSTRAINED_TYPES: readonly (readonly [Constraint, readonly ParamType[]])[] = [
  ['format', ['string']],
  ['min', ['string', 'number', 'integer', 'Date']],
  ['max', ['string', 'number', 'integer', 'Date']],
  ['pattern', ['string']],
  ['encoding', ['Csv']],
  ['columns', ['Csv']],
  ['header', ['Csv']],
  ['choices', ['string', 'number', 'integer']],
];

function misplacedConstraint(spec: ParamSpec): SpecFault | undefined {
  const misplaced = CONSTRAINED_TYPES.find(([part, types]) => spec[part] !== undefined && !types.includes(spec.type));
  if (misplaced === undefined) return undefined;
  const [part, types] = misplaced;
  const fix = `Remove it, or use one of these types: ${types.join(', ')}.`;
  return { part, message: `"${part}" means nothing for the type ${spec.typeName}. ${fix}` };
}

function formatFault({ format }: ParamSpec): string | undefined {
  return isFormat(format!) ? undefined : `There is no such format. Use one of these: ${FORMATS.join(', ')}.`;
}

function boundFault(spec: ParamSpec, part: 'min' | 'max'): string | undefined {
  const { type, format, [part]: bound } = spec;
  const fault = (what: string, example: string): string =>
    `"${part}" must be ${what}. Write it like ${part} = ${example}.`;
  if (format && typeof bound === 'number' && looksRounded(bound)) {
    return `"${part}" ${TOO_MANY_DIGITS}. Shorten it, or put it in quotes.`;
  }
  if (format) {
    return fitsFormat(format, String(bound))
      ? undefined
      : fault(FORMAT_INFO[format].noun, `"${FORMAT_INFO[format].example}"`);
  }
  if (type === 'Date') return CONVERTERS.Date(bound) === REFUSED ? fault('an ISO date', '"2026-01-31"') : undefined;
  if (typeof bound !== 'number') return fault('a number', '1');
  const isLength = Number.isInteger(bound) && bound >= 0;
  return type === 'string' && !isLength ? fault('a length, since the parameter is a string', '1') : undefined;
}

function rangeFault({ type, format, min, max }: ParamSpec): string | undefined {
  if (max === undefined) return undefined;
  const order = format ? compareAs(format, String(min), String(max)) : boundOf(type, min!) - boundOf(type, max);
  return order <= 0 ? undefined : '"min" is greater than "max", so no value fits. Swap them.';
}

function patternFault({ pattern = '' }: ParamSpec): string | undefined {
  if (pattern.length > MAX_PATTERN_LENGTH) {
    return `The pattern is longer than ${MAX_PATTERN_LENGTH} characters. Check the value in the body instead.`;
  }
  try {
    compilePattern(pattern);
    return undefined;
  } catch (error) {
    return `${messageOf(error)}. Write the pattern in JavaScript's syntax.`;
  }
}

function choicesFault({ choices = [], ...spec }: ParamSpec): string | undefined {
  if (choices.length === 0) return '"choices" is empty. List at least one value.';
  const element: ParamSpec = { ...spec, array: false };
  const check = createElementChecker(element);
  const misfit = choices.find((choice) => check(choice) !== choice);
  if (misfit === undefined) return undefined;
  return `Each choice ${explainRefusal(element, misfit)}. Change or remove that choice.`;
}

function encodingFault({ encoding }: ParamSpec): string | undefined {
  if (attempt(() => new TextDecoder(encoding))) return undefined;
  return 'This is not an encoding that Node knows. Write it like "windows-1250".';
}

function headerFault({ columns, header }: ParamSpec): string | undefined {
  return header || columns ? undefined : 'A file with no header needs names for its columns. Add columns = {"id"}.';
}

function defaultFault(spec: ParamSpec): string | undefined {
  if (createChecker(spec)(spec.default) !== REFUSED) return undefined;
  const fix = `Change it, or write "${spec.name}?" for a parameter that may be left out.`;
  return `The default of "${spec.name}" ${explainRefusal(spec, spec.default)}. ${fix}`;
}

/** In order. Each is made only for a part that is given, and may rely on those before it. */
const CHECKS: [SpecFault['part'], (spec: ParamSpec) => string | undefined][] = [
  ['format', formatFault],
  ['min', (spec) => boundFault(spec, 'min')],
  ['max', (spec) => boundFault(spec, 'max')],
  ['min', rangeFault],
  ['pattern', patternFault],
  ['choices', choicesFault],
  ['encoding', encodingFault],
  ['header', headerFault],
  ['columns', ({ columns }) => columnsFault(columns!)],
  ['default', defaultFault],
];

/** The first thing that makes a declared parameter unusable. Only a spec without one may be given to a reader. */
export function specFault(spec: ParamSpec): SpecFault | undefined {
  const misplaced = misplacedConstraint(spec);
  if (misplaced) return misplaced;
  for (const [part, check] of CHECKS) {
    const message = spec[part] === undefined ? undefined : check(spec);
    if (message !== undefined) return { part, message };
  }
  return undefined;
}
