import type { ParamSpec } from '../params/param-spec.js';
import type { Finding } from '../../common/problem.js';

/** Where something stands in the script's text, for problems that later stages find. */
export interface Located {
  offset: number;
}

/** `Repository<Order>` is `{ name: 'Repository', args: [{ name: 'Order' }] }`. A name may be dotted. */
export interface TypeRef extends Located {
  name: string;
  args: TypeRef[];
  array: boolean;
}

/** `Type name` or `name: Type`. The offset is the variable's. */
export interface Declaration extends Located {
  name: string;
  type: TypeRef;
}

/** The resource that `lookup` names, if there is one, and else what the header has `written`. */
export interface Address extends Located {
  lookup?: string;
  written?: string;
}

export type Injection = Declaration &
  (
    | { kind: 'inject'; token?: string; module?: string; optional: boolean }
    | { kind: 'ejb'; beanName?: string; module?: string; optional: boolean }
    /** `lookup` is the argument `lookup` or `name`, without a `java:comp/env/` prefix. `asText` has numbers as written. */
    | { kind: 'resource'; lookup?: string; default?: Located & { value: unknown; asText: unknown }; optional: boolean }
    | { kind: 'web-service'; wsdl: Address; endpoint: Address; timeoutMs?: number }
    | { kind: 'persistence-context'; unitName?: string }
    | { kind: 'persistence-unit'; unitName?: string }
  );

/** `@import static a.B.*` is `{ path: ['a', 'B'], wildcard: true, static: true }`. */
export interface DottedImport extends Located {
  kind: 'dotted';
  path: string[];
  wildcard: boolean;
  static: boolean;
}

/** `imported` is an export's name, `default`, or `*` for the namespace. */
export interface ImportedName extends Located {
  imported: string;
  local: string;
}

/** An ES-style import, from the header or the body. Type-only names are left out. The offset is the specifier's. */
export interface ModuleImport extends Located {
  kind: 'module';
  specifier: string;
  names: ImportedName[];
}

export interface StartupTrigger extends Located {
  kind: 'startup';
  order?: number;
  required?: boolean;
  once?: boolean;
}

export interface ShutdownTrigger extends Located {
  kind: 'shutdown';
  order?: number;
}

export interface ScheduleTrigger extends Located {
  kind: 'schedule';
  /** As written, or six cron fields made from calendar arguments. Not yet checked. */
  cron: string;
  zone?: string;
  /** In a cluster: on every replica, and not once for all. */
  isPerNode?: boolean;
  /** Whether one tick is made up at boot, if any were missed while the app was down. */
  isPersistent?: boolean;
}

/** Without `event`, it observes the class of `payload`. */
export interface ObserverTrigger extends Located {
  kind: 'event';
  event?: string;
  payload?: Declaration;
}

/** `@Observes @Initialized(SessionScoped.class)` and its kin. */
export interface ScopeTrigger extends Located {
  kind: 'scope';
  scope: 'session' | 'application';
  phase: 'initialized' | 'destroyed';
  payload?: Declaration;
}

export interface QueueTrigger extends Located {
  kind: 'queue';
  queue: string;
  payload?: Declaration;
  concurrency?: number;
  attempts?: number;
  backoffMs?: number;
}

export type Trigger =
  QueueTrigger | StartupTrigger | ShutdownTrigger | ScheduleTrigger | ObserverTrigger | ScopeTrigger;

export const TRANSACTION_ATTRIBUTES = [
  'REQUIRED',
  'REQUIRES_NEW',
  'MANDATORY',
  'SUPPORTS',
  'NOT_SUPPORTED',
  'NEVER',
] as const;

export type TransactionAttribute = (typeof TRANSACTION_ATTRIBUTES)[number];

export interface Security {
  /** A list holds the roles of `@RolesAllowed`. */
  access?: string[] | 'permit-all' | 'deny-all';
  runAs?: string;
  /** With `dryRun`, a dry run needs no approval. */
  approval?: { dryRun: boolean };
}

export interface Header {
  name?: Located & { value: string };
  description?: string;
  tags: string[];
  disabled: boolean;
  /** As written: a leading `!` negates. */
  profiles: string[];
  /** `Infinity` for `"none"`. */
  timeoutMs?: number;
  singleton: boolean;
  overridable: boolean;
  /** Without one, `SUPPORTS`. */
  transaction?: TransactionAttribute;
  security: Security;
  history?: 'ALL' | 'FAILURES';
  metric?: Located & { name: string; help?: string };
  interceptors: TypeRef[];
  excludeDefaultInterceptors: boolean;
  params: (ParamSpec & Located)[];
  injections: Injection[];
  imports: (DottedImport | ModuleImport)[];
  triggers: Trigger[];
}

export interface ParsedHeader {
  header: Header;
  findings: Finding[];
  /** Where the header comment stands, when there is one. */
  span?: { start: number; end: number };
  /** The text with the header comment and any shebang turned to spaces: same length, same lines. */
  body: string;
}

/** The variables that an import names. A wildcard's are known only once it is bound. */
export function namesOf(item: DottedImport | ModuleImport): (Located & { local: string })[] {
  if (item.kind === 'module') return item.names;
  return item.wildcard ? [] : [{ local: item.path.at(-1)!, offset: item.offset }];
}

/** The variables that a script's triggers fill. */
export function payloadsOf({ triggers }: Header): Declaration[] {
  return triggers.flatMap((trigger) => ('payload' in trigger && trigger.payload ? [trigger.payload] : []));
}
