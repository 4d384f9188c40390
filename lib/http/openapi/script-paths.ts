import { compilePattern } from '../../script/params/checker.js';
import { FORMAT_INFO, isFormat, type Format } from '../../script/params/formats.js';
import type { ParamInfo, ScriptInfo } from '../../execution/script-info.js';
import { RUN_BODY } from '../routes/bodies.js';
import { RUN_OUTCOMES } from './answers.js';
import { operation } from './operation.js';
import { listOf, objectOf, orNull, type ObjectSchema, type Schema } from './schema-parts.js';

/** A schema's pattern is in Unicode mode and matches anywhere, while a parameter's matches the whole text. */
function patternOf(pattern: string | undefined): string | undefined {
  const compiled = pattern === undefined ? undefined : compilePattern(pattern);
  return compiled?.unicode ? compiled.source : undefined;
}

/** A schema cannot bound the value of a text, so `min` and `max` are left to the app. */
function formatSchema(format: Format, { choices, pattern }: ParamInfo): Schema {
  return {
    type: 'string',
    enum: choices,
    pattern: patternOf(pattern) ?? FORMAT_INFO[format].shape.source,
    format: format === 'day' ? 'date' : undefined,
  };
}

function elementSchema(param: ParamInfo): Schema {
  const { type, format, choices, min, max, pattern, secret } = param;
  if (format) return formatSchema(format, param);
  const [low, high] = [min, max].map((bound) => (bound === undefined ? undefined : Number(bound)));
  switch (type) {
    case 'string':
      return {
        type,
        enum: choices,
        minLength: low,
        maxLength: high,
        pattern: patternOf(pattern),
        format: secret ? 'password' : undefined,
      };
    case 'number':
    case 'integer':
      return { type, enum: choices, minimum: low, maximum: high };
    case 'boolean':
      return { type };
    case 'Date':
      return { type: 'string', anyOf: [{ format: 'date-time' }, { format: 'date' }] };
    case 'Csv':
      return { anyOf: [{ type: 'string' }, objectOf({ base64: { type: 'string' } }), listOf(rowSchema(param))] };
    default:
      return {};
  }
}

function rowSchema({ columns }: ParamInfo): Schema {
  if (!columns) return { type: 'object' };
  return fieldsSchema(columns, ({ name, type, optional }) => {
    const base = { name, array: false, optional, secret: false };
    const cell = elementSchema(isFormat(type) ? { ...base, type: 'string', format: type } : { ...base, type });
    return optional ? orNull(cell) : cell;
  });
}

function fieldsSchema<T extends { name: string; optional: boolean }>(fields: T[], of: (field: T) => Schema): Schema {
  const schemasOf = (optional: boolean): Record<string, Schema> =>
    Object.fromEntries(fields.filter((field) => field.optional === optional).map((field) => [field.name, of(field)]));
  return objectOf(schemasOf(false), schemasOf(true));
}

function paramSchema(param: ParamInfo): Schema {
  const element = elementSchema(param);
  return {
    ...(param.array ? listOf(element) : element),
    description: param.description,
    default: param.default,
    writeOnly: param.secret || undefined,
  };
}

function bodyOf({ params }: ScriptInfo): ObjectSchema {
  const schema = fieldsSchema(params, paramSchema);
  const { params: _, ...others } = RUN_BODY.schema.properties;
  return 'required' in schema ? objectOf({ params: schema }, others) : objectOf({}, { params: schema, ...others });
}

/** A path for each script, so that a generated client gets a typed call for it. */
export function scriptPaths(scripts: ScriptInfo[]): Record<string, object> {
  return Object.fromEntries(
    scripts.map((script) => [
      `/api/scripts/${encodeURIComponent(script.name)}/runs`,
      {
        post: operation({
          id: `run.${script.name}`,
          tag: 'Run a script',
          summary: `Run ${script.name}`,
          description: script.description,
          needs: script.security.approval ? "`run`, and a second person's approval" : '`run`',
          body: bodyOf(script),
          ...RUN_OUTCOMES,
        }),
      },
    ]),
  );
}
