import type { IncomingMessage } from 'node:http';
import { BadRequestException, UnsupportedMediaTypeException } from '@nestjs/common';
import { LimitExceededError, messageOf } from '../common/errors.js';
import { isRecord } from '../common/results/shapes.js';
import { rawRequest, type HostRequest } from './exchange.js';

const JSON_TYPE = /^application\/([\w.-]+\+)?json\s*(;|$)/i;
/** Deeper values overflow the stack of whatever copies or stores them. */
const MAX_LEVELS = 100;
const utf8 = new TextDecoder('utf-8', { fatal: true });

export async function readJsonBody(request: HostRequest, maxBytes: number): Promise<Record<string, unknown>> {
  const length = request.headers['content-length'];
  if (length === '0') return {};
  if (Number(length) > maxBytes) throw tooLarge(maxBytes);
  const raw = rawRequest(request);
  const given = raw.readableDidRead || raw.readableEnded ? readByHost(request) : await collect(raw, maxBytes);
  if (Buffer.isBuffer(given) && given.length === 0) return {};
  assertJsonType(request);
  const body = Buffer.isBuffer(given) ? parse(given) : given;
  if (!isRecord(body)) throw new BadRequestException('The body must be a JSON object, such as {"params": {}}.');
  assertShallow(body, 1);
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

function assertShallow(value: object, level: number): void {
  if (level > MAX_LEVELS) throw new BadRequestException(`The body is nested more than ${MAX_LEVELS} levels deep.`);
  for (const item of Array.isArray(value) ? value : Object.values(value))
    if (typeof item === 'object' && item !== null) assertShallow(item, level + 1);
}
