import { BadRequestException } from '@nestjs/common';
import { argument } from './arguments.js';
import { readJsonBody } from './json-body.js';

export type Body = Record<string, unknown>;
export type Query = Record<string, string>;

/** Gives the body as an object, `{}` when it is empty. */
export const JsonBody = (): ParameterDecorator =>
  argument(({ request, maxBodyBytes }) => readJsonBody(request, maxBodyBytes));

export const PathParam = (name: string): ParameterDecorator => argument(({ request }) => request.params?.[name]);

/** Gives the query as strings, whichever query parser the host has chosen. */
export const QueryParams = (): ParameterDecorator => argument(({ request }) => queryOf(request.url));

/** Gives a `Reply`, through which the handler must then answer. */
export const Replier = (): ParameterDecorator => argument(({ reply }) => reply);

function queryOf(url: string): Query {
  const start = url.indexOf('?');
  const query = new Map<string, string>();
  for (const [key, value] of new URLSearchParams(start < 0 ? '' : url.slice(start))) {
    if (query.has(key)) throw new BadRequestException(`The query has ${JSON.stringify(key)} twice. Give it once.`);
    query.set(key, value);
  }
  return Object.fromEntries(query);
}
