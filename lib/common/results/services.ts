import { types } from 'node:util';
import { INJECTABLE_WATERMARK, CONTROLLER_WATERMARK } from '@nestjs/common/constants.js';
import { HttpAdapterHost, ModuleRef, ModulesContainer } from '@nestjs/core';
import { DataSource, EntityManager, EntityMetadata, QueryBuilder, Repository } from 'typeorm';
import { isPlain } from './shapes.js';

const CLASSES = [
  DataSource,
  EntityManager,
  EntityMetadata,
  QueryBuilder,
  Repository,
  HttpAdapterHost,
  ModuleRef,
  ModulesContainer,
] as Function[];

/** By prototype, because a table of entities asks about one class many times. */
const servicePrototypes = new WeakMap<object, boolean>();
const injected = new WeakSet<object>();

function isServicePrototype(prototype: object): boolean {
  const { constructor: type, on, emit } = prototype as Record<string, unknown>;
  // Streams, sockets, pools, queues and most clients are emitters.
  if (typeof on === 'function' && typeof emit === 'function') return true;
  if (CLASSES.some((known) => prototype === known.prototype || prototype instanceof known)) return true;
  if (typeof type !== 'function') return false;
  return [INJECTABLE_WATERMARK, CONTROLLER_WATERMARK].some((mark) => Reflect.hasMetadata(mark, type));
}

/** A client that a factory made has no decorator to be known by. Plain objects and collections stay data. */
export function noteInjected(value: unknown): void {
  if (typeof value !== 'object' || value === null) return;
  const isData = Array.isArray(value) || types.isMap(value) || types.isSet(value) || types.isDate(value);
  if (!isData) injected.add(value);
}

function isServiceItself(value: unknown): boolean {
  if (typeof value !== 'object' || value === null || isPlain(value)) return false;
  if (injected.has(value)) return true;
  const prototype: object = Object.getPrototypeOf(value);
  let result = servicePrototypes.get(prototype);
  if (result === undefined) servicePrototypes.set(prototype, (result = isServicePrototype(prototype)));
  return result;
}

/**
 * Whether a class instance is a provider, a client or the like, and not data: its fields may hold credentials.
 * An object that holds one, such as a driver or a query runner, counts too.
 */
export function isService(instance: object): boolean {
  if (isServiceItself(instance)) return true;
  return Object.keys(instance).some((key) => isServiceItself(Object.getOwnPropertyDescriptor(instance, key)?.value));
}
