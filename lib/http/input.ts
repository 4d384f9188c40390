import { BadRequestException } from '@nestjs/common';
import { argument, type Exchange } from './arguments.js';
import { readJsonBody } from './json-body.js';
import { requestSchema, type RequestSchema } from './request-schema.js';

const NO_BODY = requestSchema('body', {});
const NO_QUERY = requestSchema('query', {});

/** Gives the body, checked. */
export const JsonBody = (schema: RequestSchema): ParameterDecorator =>
  argument(async (exchange) => schema.read(await bodyOf(exchange)), schema);

/** Gives the body as it came, for a handler that must refuse other things before it calls `schema.read`. */
export const UncheckedBody = (schema: RequestSchema): ParameterDecorator => argument(bodyOf, schema);

/** Gives the query, checked, whichever query parser the host has chosen. */
export const QueryParams = (schema: RequestSchema): ParameterDecorator =>
  argument(({ request }) => schema.read(queryOf(request.url)), schema);

export const PathParam = (name: string, check = (value: string): string => value): ParameterDecorator =>
  argument(({ request }) => check(request.params![name]!));

/** For a POST that takes nothing else: any key in its body or its query is refused. */
export const OnlyPathParam = (name: string): ParameterDecorator =>
  argument(async (exchange) => {
    NO_BODY.read(await bodyOf(exchange));
    return exchange.request.params![name];
  }, NO_BODY);

/** Gives a `HostReply`, through which the handler must then answer. */
export const HttpReply = (): ParameterDecorator => argument(({ reply }) => reply);

/** A route with a body takes no query, since an ignored `?dryRun=true` would do harm. */
async function bodyOf({ request, maxBodyBytes }: Exchange): Promise<object> {
  const query = queryOf(request.url);
  const body = await readJsonBody(request, maxBodyBytes);
  NO_QUERY.read(query);
  return body;
}

function queryOf(url: string): Record<string, string> {
  const start = url.indexOf('?');
  const query = new Map<string, string>();
  for (const [key, value] of new URLSearchParams(start < 0 ? '' : url.slice(start))) {
    if (query.has(key)) throw new BadRequestException(`The query has ${JSON.stringify(key)} twice. Give it once.`);
    query.set(key, value);
  }
  return Object.fromEntries(query);
}
