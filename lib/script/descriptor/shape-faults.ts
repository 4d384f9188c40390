import { Ajv, type ErrorObject, type ValidateFunction } from 'ajv';
import { didYouMean } from '../../common/suggest.js';
import type { Fault } from './document.js';
import { DESCRIPTOR_SCHEMA } from './schema.js';

let validate: ValidateFunction | undefined;

/** Where a value departs from the schema. No message quotes a value, which may be a secret. */
export function shapeFaults(content: unknown): Fault[] {
  validate ??= new Ajv({ allErrors: true, verbose: true, allowUnionTypes: true, validateSchema: false }).compile(
    DESCRIPTOR_SCHEMA,
  );
  validate(content);
  const errors = validate.errors ?? [];
  // They hold on to the descriptor's values.
  validate.errors = null;
  return errors.filter((error) => !isTokenFromCode(error)).map(toFault);
}

/** A descriptor that is given as an object can hold tokens that no file can. */
function isTokenFromCode({ instancePath, data }: ErrorObject): boolean {
  return /\/resources\/[^/]*\/token$/.test(instancePath) && ['function', 'symbol'].includes(typeof data);
}

function toFault({ instancePath, keyword, params, parentSchema, data }: ErrorObject): Fault {
  const steps = instancePath.split('/').slice(1);
  const path = steps.map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));
  if (keyword === 'required') return { path, message: `The key "${params.missingProperty}" is missing. Add it.` };
  if (keyword !== 'additionalProperties') {
    return { path, message: `This ${data === null ? 'is empty, but ' : ''}must be ${parentSchema!.title}.` };
  }
  const key = String(params.additionalProperty);
  const known = Object.keys(parentSchema!.properties).filter((name) => name !== '$schema');
  const fix = didYouMean(key, known) || ` Use ${known.join(', ')}.`;
  return { path: [...path, key], message: `There is no such key.${fix}` };
}
