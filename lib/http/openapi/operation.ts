import { SetMetadata } from '@nestjs/common';
import { ref, TEXT, type ObjectSchema, type Schema } from './schema-parts.js';

/** What a route can answer, by status, and whatever else its other decorators do not tell. */
export interface RouteDetails {
  [status: number]: object;
  /** Beyond 401 and 403, and the 400 and 413 that come with a query or a body. */
  errors?: (keyof typeof ERRORS)[];
  /** Who may call it, where `@Needs` is not the whole rule. */
  needs?: string;
  /** The request headers that it reads, each with its description. */
  headers?: Record<string, string>;
}

export interface RouteDoc extends RouteDetails {
  id: string;
  summary: string;
}

interface Operation extends RouteDoc {
  tag: string;
  description?: string;
  pathParams?: string[];
  query?: ObjectSchema;
  body?: ObjectSchema;
}

export const ROUTE_DOC = Symbol('FluidScriptRouteDoc');

/** Puts a route into the OpenAPI document. */
export const Documented = (id: string, summary: string, details: RouteDetails): MethodDecorator =>
  SetMetadata(ROUTE_DOC, { id, summary, ...details });

const ERRORS = {
  400: ['BadRequest', 'The input is wrong. The message names the cause and the fix.'],
  401: ['Unauthenticated', 'Nobody is signed in.'],
  403: ['Forbidden', 'The caller lacks a permission or a role, or the request came from another site.'],
  404: ['NotFound', 'There is no such thing, or the caller may not see it.'],
  409: ['Conflict', 'The state of the script or the run does not allow it, or the Idempotency-Key is taken.'],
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

export function operation(route: Operation): object {
  const { pathParams = [], headers = {}, query, body, errors = [] } = route;
  const parameters = [
    ...pathParams.map((name) => ({ name, in: 'path', required: true, schema: TEXT })),
    ...Object.entries(headers).map(([name, text]) => ({ name, in: 'header', description: text, schema: TEXT })),
    ...Object.entries(query?.properties ?? {}).map(([name, schema]) => ({ name, in: 'query', explode: false, schema })),
  ];
  const answers = Object.entries(route).filter(([key]) => /^\d+$/.test(key));
  const statuses = [...errors, 401, 403, ...(body ? [400, 413] : []), ...(query ? [400] : [])] as typeof errors;
  const refusals = statuses.map((status) => [status, { $ref: `#/components/responses/${ERRORS[status][0]}` }]);
  const hasKeys = body && Object.keys(body.properties).length > 0;
  const schema = { ...body, additionalProperties: false };
  return {
    operationId: route.id,
    tags: [route.tag],
    summary: route.summary,
    description: [route.description, `Needs ${route.needs}.`].filter(Boolean).join('\n\n'),
    ...(parameters.length > 0 && { parameters }),
    ...(hasKeys && { requestBody: { required: 'required' in body, content: { 'application/json': { schema } } } }),
    responses: Object.fromEntries([...answers, ...refusals]),
  };
}
