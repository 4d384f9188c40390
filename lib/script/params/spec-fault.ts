import { messageOf } from '../../common/errors.js';
import { boundOf, compilePattern, createChecker, createElementChecker } from './checker.js';
import { CONVERTERS, REFUSED } from './convert.js';
import { columnsFault } from './csv/columns.js';
import { compareAs, fitsFormat, FORMAT_EXAMPLES, FORMAT_NOUNS, FORMATS, isFormat } from './formats.js';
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

function formatFault({ format }: ParamSpec): SpecFault | undefined {
  if (format === undefined || isFormat(format)) return undefined;
  return { part: 'format', message: `There is no such format. Use one of these: ${FORMATS.join(', ')}.` };
}

function boundFault({ type, format, min, max }: ParamSpec, part: 'min' | 'max'): SpecFault | undefined {
  const bound = part === 'min' ? min : max;
  if (bound === undefined) return undefined;
  const fault = (what: string, example: string): SpecFault => ({
    part,
    message: `"${part}" must be ${what}. Write it like ${part} = ${example}.`,
  });
  if (format && typeof bound === 'number' && looksRounded(bound)) {
    return { part, message: `"${part}" ${TOO_MANY_DIGITS}. Shorten it, or put it in quotes.` };
  }
  if (format) {
    return fitsFormat(format, String(bound)) ? undefined : fault(FORMAT_NOUNS[format], `"${FORMAT_EXAMPLES[format]}"`);
  }
  if (type === 'Date') return CONVERTERS.Date(bound) === REFUSED ? fault('an ISO date', '"2026-01-31"') : undefined;
  if (typeof bound !== 'number') return fault('a number', '1');
  const isLength = Number.isInteger(bound) && bound >= 0;
  return type === 'string' && !isLength ? fault('a length, since the parameter is a string', '1') : undefined;
}

function rangeFault({ type, format, min, max }: ParamSpec): SpecFault | undefined {
  if (min === undefined || max === undefined) return undefined;
  const order = format ? compareAs(format, String(min), String(max)) : boundOf(type, min) - boundOf(type, max);
  if (order <= 0) return undefined;
  return { part: 'min', message: '"min" is greater than "max", so no value fits. Swap them.' };
}

function patternFault({ pattern }: ParamSpec): SpecFault | undefined {
  if (pattern === undefined) return undefined;
  if (pattern.length > MAX_PATTERN_LENGTH) {
    const message = `The pattern is longer than ${MAX_PATTERN_LENGTH} characters. Check the value in the body instead.`;
    return { part: 'pattern', message };
  }
  try {
    compilePattern(pattern);
    return undefined;
  } catch (error) {
    return { part: 'pattern', message: `${messageOf(error)}. Write the pattern in JavaScript's syntax.` };
  }
}

function choicesFault(spec: ParamSpec): SpecFault | undefined {
  if (spec.choices === undefined) return undefined;
  if (spec.choices.length === 0) return { part: 'choices', message: '"choices" is empty. List at least one value.' };
  const element: ParamSpec = { ...spec, array: false, choices: undefined };
  const check = createElementChecker(element);
  const misfit = spec.choices.find((choice) => check(choice) !== choice);
  if (misfit === undefined) return undefined;
  return { part: 'choices', message: `Each choice ${explainRefusal(element, misfit)}. Change or remove that choice.` };
}

function encodingFault({ encoding }: ParamSpec): SpecFault | undefined {
  try {
    if (encoding !== undefined) void new TextDecoder(encoding);
    return undefined;
  } catch {
    return { part: 'encoding', message: 'This is not an encoding that Node knows. Write it like "windows-1250".' };
  }
}

function tableFault({ columns, header }: ParamSpec): SpecFault | undefined {
  if (header === false && !columns) {
    return { part: 'header', message: 'A file with no header needs names for its columns. Add columns = {"id"}.' };
  }
  const message = columns && columnsFault(columns);
  return message === undefined ? undefined : { part: 'columns', message };
}

function defaultFault(spec: ParamSpec): SpecFault | undefined {
  if (spec.default === undefined || createChecker(spec)(spec.default) !== REFUSED) return undefined;
  const fix = `Change it, or write "${spec.name}?" for a parameter that may be left out.`;
  return { part: 'default', message: `The default of "${spec.name}" ${explainRefusal(spec, spec.default)}. ${fix}` };
}

/** The first thing that makes a declared parameter unusable. Only a spec without one may be given to a reader. */
export function specFault(spec: ParamSpec): SpecFault | undefined {
  return (
    misplacedConstraint(spec) ??
    formatFault(spec) ??
    boundFault(spec, 'min') ??
    boundFault(spec, 'max') ??
    rangeFault(spec) ??
    patternFault(spec) ??
    choicesFault(spec) ??
    encodingFault(spec) ??
    tableFault(spec) ??
    defaultFault(spec)
  );
}
