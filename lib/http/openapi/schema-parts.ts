/** JSON Schema 2020-12, which is OpenAPI 3.1's. */
export type Schema = Record<string, unknown>;

export const TEXT: Schema = { type: 'string' };
export const FLAG: Schema = { type: 'boolean' };
export const INTEGER: Schema = { type: 'integer' };
export const TIME: Schema = { type: 'string', format: 'date-time' };

export function ref(name: string): Schema {
  return { $ref: `#/components/schemas/${name}` };
}

export function oneOfTexts(choices: readonly string[]): Schema {
  return { type: 'string', enum: [...choices] };
}

export function listOf(items: Schema): Schema {
  return { type: 'array', items };
}

export function orNull(schema: Schema): Schema {
  return { anyOf: [schema, { type: 'null' }] };
}

export function described(schema: Schema, description: string): Schema {
  return { ...schema, description };
}

export type ObjectSchema = Schema & { properties: Record<string, Schema> };

export function objectOf(required: Record<string, Schema>, optional: Record<string, Schema> = {}): ObjectSchema {
  const names = Object.keys(required);
  return { type: 'object', properties: { ...required, ...optional }, ...(names.length > 0 && { required: names }) };
}
