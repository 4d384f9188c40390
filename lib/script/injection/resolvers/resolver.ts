import type { Injection, TypeRef } from '../../header/header.js';
import type { Binding } from '../binding.js';
import type { HostContainer } from '../host-container.js';
import type { ScriptType } from '../imports/import-scope.js';

/** What a name stands for: a data source by its name, a value, or the provider with that token. */
export type ResourceEntry = { dataSource: string } | { value: unknown } | { token: string | symbol | Function };

export type Resources = Record<string, ResourceEntry>;

export type InjectionOf<Kind extends Injection['kind']> = Extract<Injection, { kind: Kind }>;

/** Gives scripts the queues of the cluster. */
export interface QueueProvider {
  queue(name: string): unknown;
}

/** What a resolver works with. A resolver throws to refuse, and the finding then stands at the declaration's type. */
export interface ResolverContext {
  /** The script's. */
  file: string;
  container: HostContainer;
  resources: Resources;
  queues: QueueProvider | undefined;
  lookUpType(type: TypeRef): Promise<ScriptType>;
}

export function constant(name: string, value: unknown): Binding {
  return { kind: 'constant', name, value };
}
