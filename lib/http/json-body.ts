import type { IncomingMessage } from 'node:http';
import { BadRequestException, UnsupportedMediaTypeException } from '@nestjs/common';
import { attempt } from '../common/attempt.js';
import { LimitExceededError, messageOf } from '../common/errors.js';
import { isRecord } from '../common/results/shapes.js';
import { shorten } from '../common/shorten.js';
import { hasRounded, looksRounded, markRounded, TOO_MANY_DIGITS } from '../script/params/rounding.js';
import type { HostRequest } from './exchange.js';

const JSON_TYPE = /^application\/([\w.-]+\+)?json\s*(;|$)/i;
/** Deeper values overflow the stack of whatever copies or stores them. */
const MAX_LEVELS = 100;
const MAX_PATH_LENGTH = 200;
const utf8 = new TextDecoder('utf-8', { fatal: true });

export async function readJsonBody(request: HostRequest, maxBytes: number): Promise<Record<string, unknown>> {
  const length = request.headers['content-length'];
  if (length === '0') return {};
  if (Number(length) > maxBytes) throw tooLarge(maxBytes);
  const raw = request.raw ?? (request as unknown as IncomingMessage);
  const given = raw.readableDidRead || raw.readableEnded ? readByHost(request) : await collect(raw, maxBytes);
  if (Buffer.isBuffer(given) && given.length === 0) return {};
  assertJsonType(request);
  const body = Buffer.isBuffer(given) ? parse(given) : given;
  if (!isRecord(body)) throw new BadRequestException('The body must be a JSON object, such as {"params": {}}.');
  assertShallow(body, 1);
  assertExact(body, Buffer.isBuffer(given) ? given : request.rawBody);
  return body;
}

/** Serverless platforms, and parsers that take any request, get to the body first. */
function readByHost({ body, headers }: HostRequest): unknown {
  if (body !== undefined) return typeof body === 'string' ? Buffer.from(body) : body;
  if (!headers['content-length'] && !headers['transfer-encoding']) return Buffer.alloc(0);
  throw new Error("A middleware has read the request's body and left no `request.body`. Exclude these routes from it.");
}

/** Past the limit the rest is discarded and the socket kept, so that the client gets to read the refusal. */
function collect(stream: IncomingMessage, maxBytes: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const onData = (data: Buffer | string): void => {
      const chunk = typeof data === 'string' ? Buffer.from(data) : data;
      chunks.push(chunk);
      if ((size += chunk.length) <= maxBytes) return;
      stream.off('data', onData);
      chunks.length = 0;
      reject(tooLarge(maxBytes));
    };
    const onBroken = (): void => {
      if (!stream.readableEnded) reject(new BadRequestException('The connection closed before the body was whole.'));
    };
    if (stream.destroyed) return onBroken();
    stream.on('data', onData).on('error', onBroken).on('close', onBroken);
    stream.on('end', () => resolve(Buffer.concat(chunks))).resume();
  });
}

function tooLarge(maxBytes: number): LimitExceededError {
  return new LimitExceededError(
    'bodyBytes',
    `The body is larger than ${maxBytes} bytes. Send less, or raise \`limits.sourceBytes\` or \`limits.paramsBytes\`.`,
  );
}

function assertJsonType({ headers }: HostRequest): void {
  if (!JSON_TYPE.test(headers['content-type'] ?? ''))
    throw new UnsupportedMediaTypeException(
      "The body must be JSON, and say so. With curl, add -H 'Content-Type: application/json'.",
    );
  if ((headers['content-encoding'] ?? 'identity') !== 'identity')
    throw new UnsupportedMediaTypeException('The body is compressed. Send it without a Content-Encoding.');
}

function parse(bytes: Buffer): unknown {
  try {
    return JSON.parse(utf8.decode(bytes));
  } catch (error) {
    throw new BadRequestException(`The body is not valid JSON in UTF-8: ${messageOf(error)}`);
  }
}

/** Without the bytes, a rounded number can only be told by its length. */
function assertExact(body: object, bytes: unknown): void {
  const json = Buffer.isBuffer(bytes) ? attempt(() => utf8.decode(bytes)) : undefined;
  if (json !== undefined && !hasRounded(json)) return;
  const marked = json && attempt<unknown>(() => JSON.parse(markRounded(json)));
  const path = marked ? pathTo(marked, (number) => !Number.isFinite(number)) : pathTo(body, looksRounded);
  if (!path) return;
  const cause = marked ? TOO_MANY_DIGITS : 'may have been rounded by a parser of the app, which read the body first';
  throw new BadRequestException(
    `The number at ${shorten(path.join('.'), MAX_PATH_LENGTH)} ${cause}. Put it in quotes. ` +
      'A parameter takes it as a string with format = "bigint" or "decimal".',
  );
}

function pathTo(value: unknown, isWanted: (number: number) => boolean): string[] | undefined {
  if (typeof value === 'number') return isWanted(value) ? [] : undefined;
  if (typeof value !== 'object' || value === null) return undefined;
  for (const [key, item] of Object.entries(value)) {
    const rest = pathTo(item, isWanted);
    if (rest) return [key, ...rest];
  }
  return undefined;
}

function assertShallow(value: object, level: number): void {
  if (level > MAX_LEVELS) throw new BadRequestException(`The body is nested more than ${MAX_LEVELS} levels deep.`);
  for (const item of Array.isArray(value) ? value : Object.values(value))
    if (typeof item === 'object' && item !== null) assertShallow(item, level + 1);
}
