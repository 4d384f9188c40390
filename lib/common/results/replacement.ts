import { types } from 'node:util';
import { isService } from './services.js';
import { isPlain } from './shapes.js';

/** Printing a longer one in decimal would hold the event loop. */
const MAX_BIGINT = 1n << 65_536n;

function nameOf(value: object): string {
  const { constructor: type, [Symbol.toStringTag]: tag } = value as Record<PropertyKey, unknown>;
  return (typeof type === 'function' && type.name) || (typeof tag === 'string' ? tag : 'Object');
}

/** The text for a value that is not an object and that JSON cannot hold. */
export function textOf(value: unknown): string {
  if (typeof value === 'function') return value.name ? `[Function ${value.name}]` : '[Function]';
  if (typeof value === 'bigint' && (value > MAX_BIGINT || value < -MAX_BIGINT)) return '[BigInt]';
  return String(value);
}

/** An error's nested objects are left out: those of HTTP clients and drivers hold credentials. */
function fieldsOfError(error: Error): object {
  const simple = Object.entries(error).filter(([key, value]) => key !== 'stack' && Object(value) !== value);
  const { name, message, cause, errors } = error as AggregateError;
  return { name, message, ...Object.fromEntries(simple), cause, errors };
}

function hasOnlyTextKeys(map: Map<unknown, unknown>): boolean {
  for (const key of map.keys()) if (typeof key !== 'string') return false;
  return true;
}

/** A collection that is read only as far as there is room for. */
export class Entries {
  constructor(
    readonly size: number,
    readonly items: Iterable<unknown>,
    readonly areFields = false,
  ) {}
}

function builtInReplacement(value: object): unknown {
  if (types.isDate(value)) return Number.isNaN(value.getTime()) ? 'Invalid Date' : value.toISOString();
  if (types.isNativeError(value) || value instanceof Error) return fieldsOfError(value);
  if (types.isUint8Array(value)) return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  if (types.isTypedArray(value)) return new Entries(value.length, value);
  if (types.isAnyArrayBuffer(value)) return Buffer.from(value);
  if (types.isBoxedPrimitive(value)) return value.valueOf();
  if (types.isRegExp(value)) return String(value);
  if (types.isPromise(value)) {
    // Reading a getter may have made it, and then nobody else would handle its rejection.
    value.catch(() => {});
    return '[Promise]';
  }
  return value;
}

/** What is shown in place of an object: a simpler value, a `Buffer`, `Entries`, or the object itself. */
export function replacementFor(value: object): unknown {
  if (value === process.env) return '[process.env]';
  // A script's own `globalThis` is a proxy of the real one.
  if (Object.getOwnPropertyDescriptor(value, 'globalThis')?.value === globalThis) return '[globalThis]';
  const isInstance = !Array.isArray(value) && !isPlain(value);
  if (isInstance) {
    const builtIn = builtInReplacement(value);
    if (builtIn !== value) return builtIn;
    if (isService(value)) return `[${nameOf(value)}]`;
  }
  const { toJSON } = value as { toJSON?: unknown };
  if (typeof toJSON === 'function') return toJSON.call(value, '');
  if (!isInstance) return value;
  if (types.isMap(value)) return new Entries(value.size, value, hasOnlyTextKeys(value));
  if (types.isSet(value)) return new Entries(value.size, value);
  // The content of iterators, weak collections and the like cannot be read.
  return Symbol.toStringTag in value && Object.keys(value).length === 0 ? `[${nameOf(value)}]` : value;
}
