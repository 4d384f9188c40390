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
const verdicts = new WeakMap<object, boolean>();
const injected = new WeakSet<object>();

function isMachineryPrototype(prototype: object): boolean {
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

function isMachineryItself(value: unknown): boolean {
  if (typeof value !== 'object' || value === null || isPlain(value)) return false;
  if (injected.has(value)) return true;
  const prototype: object = Object.getPrototypeOf(value);
  let verdict = verdicts.get(prototype);
  if (verdict === undefined) verdicts.set(prototype, (verdict = isMachineryPrototype(prototype)));
  return verdict;
}

/**
 * Whether a class instance is a working part of the app and not data, so that its fields may hold credentials.
 * One that holds such a part is one too: a driver, say, or a query runner.
 */
export function isMachinery(instance: object): boolean {
  if (isMachineryItself(instance)) return true;
  return Object.keys(instance).some((key) => isMachineryItself(Object.getOwnPropertyDescriptor(instance, key)?.value));
}
