import { types } from 'node:util';
import { IDENTIFIER } from '../../../script/header/variable-name.js';
import { FUNCTION_INTERNALS } from '../../../script/injection/imports/members.js';
import type { Member } from '../catalogue.js';
import { parameterNames } from './parameter-names.js';

/** An object with more keys is a table of data, whose keys are values. */
const MAX_KEYS = 500;

/** Whether looking at it runs none of the app's code. */
export function isInspectable(value: unknown): value is object {
  return Object(value) === value && !types.isProxy(value);
}

/** An object and its prototypes, short of the root that all share and of any proxy. */
export function layersOf(value: unknown): object[] {
  const layers: object[] = [];
  for (let layer = value; isInspectable(layer) && layer !== Function.prototype; layer = Object.getPrototypeOf(layer)) {
    // Under Jest there are two roots, so it is known by what it has.
    if (Object.getPrototypeOf(layer) === null && Object.hasOwn(layer, 'isPrototypeOf')) break;
    layers.push(layer);
  }
  return layers;
}

/** A property's value, unless a getter or a proxy would have to give it. */
export function plainProperty(owner: unknown, name: string): unknown {
  return isInspectable(owner) ? Object.getOwnPropertyDescriptor(owner, name)?.value : undefined;
}

/** Lists members by their descriptors alone. */
export function reflectMembers(value: unknown): Member[] {
  const members = new Map<string, Member>();
  for (const layer of layersOf(value)) {
    if (Array.isArray(layer) || ArrayBuffer.isView(layer) || types.isStringObject(layer)) continue;
    const names = Object.getOwnPropertyNames(layer);
    for (const name of names.length > MAX_KEYS ? [] : names) {
      const isNoise = name === 'constructor' || (typeof layer === 'function' && FUNCTION_INTERNALS.has(name));
      if (isNoise || members.has(name) || !IDENTIFIER.test(name)) continue;
      // V8 formats an error's stack when it is first looked at, through a hook of the app's.
      const member = name === 'stack' && types.isNativeError(layer) ? undefined : plainProperty(layer, name);
      members.set(name, { name, parameters: typeof member === 'function' ? parameterNames(member) : undefined });
    }
  }
  return [...members.values()];
}
