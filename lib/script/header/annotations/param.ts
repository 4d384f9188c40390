import { createChecker } from '../../params/checker.js';
import { parseColumn } from '../../params/csv/columns.js';
import { FORMATS, type Format } from '../../params/formats.js';
import type { ParamSpec, ParamType } from '../../params/param-spec.js';
import { specFault } from '../../params/spec-fault.js';
import { FindingError } from '../../../common/problem.js';
import type { AnnotationDefinition, AnnotationUse } from '../annotation.js';
import type { HeaderDraft } from '../header-draft.js';
import type { Located, TypeRef } from '../header.js';
import { printType } from '../syntax/declaration.js';
import type { Value } from '../syntax/value.js';

export const BUILT_IN_TYPES: readonly ParamType[] = ['string', 'number', 'integer', 'boolean', 'Date', 'Csv', 'any'];

function typeOf(written: TypeRef): Pick<ParamSpec, 'type' | 'typeName' | 'array'> {
  const element = written.name === 'Array' && written.args.length === 1 ? written.args[0] : undefined;
  if (element && (element.array || written.array)) {
    throw new FindingError(written.offset, 'An array of arrays cannot be declared. Use any[].');
  }
  const typeName = printType({ ...(element ?? written), array: false });
  if (typeName === 'Csv' && (element || written.array)) {
    throw new FindingError(written.offset, 'Csv is one file, and already a list of rows. Remove the brackets.');
  }
  const type = BUILT_IN_TYPES.find((name) => name === typeName) ?? 'object';
  return { type, typeName, array: written.array || element !== undefined };
}

/** `{}` is an empty array where an array is expected, and an empty object anywhere else. */
function toData(value: Value, arrayExpected: boolean): unknown {
  switch (value.kind) {
    case 'literal':
      return value.value;
    case 'list':
      if (value.braces && value.items.length === 0 && !arrayExpected) return {};
      return value.items.map((item) => toData(item, false));
    case 'object':
      return Object.fromEntries(value.entries.map((entry) => [entry.name, toData(entry.value, false)]));
    default:
      throw new FindingError(value.offset, 'A default is plain data, not code. Put text and dates in quotes.');
  }
}

function applyParam({ args, declared }: AnnotationUse, draft: HeaderDraft): void {
  const { variable, optional, initial } = declared!;
  const { type, typeName, array } = typeOf(variable.type);
  const spec: ParamSpec & Located = {
    offset: variable.offset,
    name: variable.name,
    type,
    typeName,
    array,
    optional: optional || initial !== undefined,
    default: initial && toData(initial, array),
    description: args.get('description', 'text'),
    format: args.get('format', 'key') as Format | undefined,
    choices: args.get('choices', 'scalars'),
    min: args.get('min', 'scalar'),
    max: args.get('max', 'scalar'),
    pattern: args.get('pattern', 'text'),
    encoding: args.get('encoding', 'key'),
    columns: args.get('columns', 'keys')?.map(parseColumn),
    header: args.get('header', 'boolean'),
    secret: args.get('secret', 'boolean') ?? false,
  };
  const fault = specFault(spec);
  if (fault) {
    throw new FindingError(fault.part === 'default' ? initial!.offset : args.offsetOf(fault.part), fault.message);
  }
  // Listings show the default, so "5" for a number is kept as 5. A date stays text.
  if (initial && type !== 'Date') spec.default = createChecker(spec)(spec.default);
  draft.declare(variable.name, variable.offset);
  draft.header.params.push(spec);
}

export const PARAM_ANNOTATION: AnnotationDefinition = {
  name: 'Param',
  summary: 'Declares an input, which is checked before each run.',
  example: '@Param(min = 1) number days = 30',
  arguments: [
    { name: 'description', kind: 'text', summary: 'What the parameter is for.' },
    {
      name: 'format',
      kind: 'key',
      constants: FORMATS,
      summary: 'Checks a string as a "day", a "decimal" or a "bigint", and passes it as exact text.',
    },
    { name: 'choices', kind: 'scalars', summary: 'The only values allowed.' },
    { name: 'min', kind: 'scalar', summary: 'The least number, earliest date or shortest length allowed.' },
    { name: 'max', kind: 'scalar', summary: 'The greatest number, latest date or longest length allowed.' },
    { name: 'pattern', kind: 'text', summary: 'A regular expression that the whole string must match.' },
    {
      name: 'encoding',
      kind: 'key',
      summary: 'The code page of a Csv file that is not Unicode. The default is Windows-1252.',
    },
    { name: 'columns', kind: 'keys', summary: 'The columns of a Csv file, as in {"sku", "price: decimal", "note?"}.' },
    { name: 'header', kind: 'boolean', summary: 'False for a Csv file that has no row of headings.' },
    { name: 'secret', kind: 'boolean', summary: 'Keeps the value out of messages.' },
  ],
  declaration: 'required',
  acceptsDefault: true,
  repeatable: true,
  apply: applyParam,
};
