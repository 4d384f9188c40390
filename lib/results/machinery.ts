import { INJECTABLE_WATERMARK, CONTROLLER_WATERMARK } from '@nestjs/common/constants.js';
import { HttpAdapterHost, ModuleRef, ModulesContainer } from '@nestjs/core';
import { DataSource, EntityManager, EntityMetadata, QueryBuilder, Repository } from 'typeorm';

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

function isMachineryPrototype(prototype: object): boolean {
  const { constructor: type, on, emit } = prototype as Record<string, unknown>;
  // Streams, sockets, pools, queues and most clients are emitters.
  if (typeof on === 'function' && typeof emit === 'function') return true;
  if (CLASSES.some((known) => prototype === known.prototype || prototype instanceof known)) return true;
  if (typeof type !== 'function') return false;
  return [INJECTABLE_WATERMARK, CONTROLLER_WATERMARK].some((mark) => Reflect.hasMetadata(mark, type));
}

export function isPlain(value: object): boolean {
  const prototype: object | null = Object.getPrototypeOf(value);
  // The last test finds the plain objects of another realm, such as Jest's.
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

function isMachineryItself(value: unknown): boolean {
  if (typeof value !== 'object' || value === null || isPlain(value)) return false;
  const prototype: object = Object.getPrototypeOf(value);
  let verdict = verdicts.get(prototype);
  if (verdict === undefined) verdicts.set(prototype, (verdict = isMachineryPrototype(prototype)));
  return verdict;
}

/**
 * Whether a class instance is a working part of the app and not data, so that its fields may hold credentials.
 * One that holds such a part is one too: a driver, a query runner, a service that a factory made.
 */
export function isMachinery(instance: object): boolean {
  if (isMachineryItself(instance)) return true;
  if (Array.isArray(instance) || ArrayBuffer.isView(instance)) return false;
  return Object.keys(instance).some((key) => isMachineryItself(Object.getOwnPropertyDescriptor(instance, key)?.value));
}
