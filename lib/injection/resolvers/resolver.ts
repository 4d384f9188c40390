import type { Injection, TypeRef } from '../../header/header.js';
import type { Binding } from '../binding.js';
import type { HostContainer } from '../host-container.js';
import type { ScriptType } from '../imports/script-types.js';

export type Resources = Record<string, { dataSource: string }>;

export type InjectionOf<Kind extends Injection['kind']> = Extract<Injection, { kind: Kind }>;

/** What a resolver works with. A resolver throws to refuse, and the finding then stands at the declaration's type. */
export interface Surroundings {
  container: HostContainer;
  resources: Resources;
  lookUpType(type: TypeRef): Promise<ScriptType>;
}

export function constant(name: string, value: unknown): Binding {
  return { kind: 'constant', name, value };
}
