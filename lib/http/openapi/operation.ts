import { ref, TEXT, type Schema } from './schema-parts.js';

export type PathItem = Record<string, object>;

export interface Operation {
  id: string;
  tag: string;
  summary: string;
  /** Who may call it. */
  needs: string;
  description?: string;
  parameters?: object[];
  body?: Schema;
  answers: Record<number, object>;
  /** Beyond those that any request may get. */
  errors?: (keyof typeof ERRORS)[];
}

const ERRORS = {
  400: ['BadRequest', 'The input is wrong. The message names the cause and the fix.'],
  401: ['Unauthenticated', 'Nobody is signed in.'],
  403: ['Forbidden', 'The caller lacks a permission or a role, or the request came from another site.'],
  404: ['NotFound', 'There is no such thing, or the caller may not see it.'],
  409: ['Conflict', 'The state of the script or the run does not allow it.'],
  412: ['PreconditionFailed', 'Someone else has changed the script.'],
  413: ['TooLarge', 'The request is past a size limit.'],
  429: ['TooMany', 'Too many runs or streams are open.'],
  503: ['StoreUnavailable', 'The store cannot be reached.'],
} as const;

export function answer(description: string, schema: Schema, mediaType = 'application/json'): object {
  return { description, content: { [mediaType]: { schema } } };
}

export const ERROR_RESPONSES = Object.fromEntries(
  Object.values(ERRORS).map(([name, description]) => [name, answer(description, ref('Error'))]),
);

export function inPath(name: string): object {
  return { name, in: 'path', required: true, schema: TEXT };
}

export function inHeader(name: string, description: string): object {
  return { name, in: 'header', description, schema: TEXT };
}

export function inQuery(schemas: Record<string, Schema>): object[] {
  return Object.entries(schemas).map(([name, schema]) => ({ name, in: 'query', explode: false, schema }));
}

export function operation({
  id,
  tag,
  summary,
  needs,
  description,
  parameters,
  body,
  answers,
  errors = [],
}: Operation): object {
  const statuses = [...errors, 401, 403, ...(body ? ([400, 413] as const) : [])] as const;
  const refusals = statuses.map((status) => [status, { $ref: `#/components/responses/${ERRORS[status][0]}` }]);
  const schema = { ...body, additionalProperties: false };
  return {
    operationId: id,
    tags: [tag],
    summary,
    description: [description, `Needs ${needs}.`].filter(Boolean).join('\n\n'),
    ...(parameters && { parameters }),
    ...(body && { requestBody: { required: 'required' in body, content: { 'application/json': { schema } } } }),
    responses: { ...answers, ...Object.fromEntries(refusals) },
  };
}
