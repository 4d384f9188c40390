import { Level } from '../../../script/injection/log-level.js';

/** The implicit names and the container's own types, as a global declaration file. */
export const CONTAINER_DECLARATIONS = `
declare namespace FluidScript {
  type Write = (...values: unknown[]) => void;
  interface Caller { readonly name: string; readonly roles: readonly string[] }
  /** "{0}" in a message is filled from an array that follows it. */
  interface ScriptLog {
    info: Write; warn: Write; error: Write; fatal: Write; debug: Write; verbose: Write;
    log: Write; warning: Write; severe: Write; fine: Write;
  }
  interface RunContext {
    readonly id: string;
    readonly trigger: string;
    readonly event: string | symbol | undefined;
    /** Undefined for the system. */
    readonly caller: Caller | undefined;
    /** Whether the run's writes will be rolled back. */
    readonly dryRun: boolean;
    /** Aborts when the run is cancelled or times out. */
    readonly signal: AbortSignal;
    getCallerPrincipal(): Caller & { getName(): string };
    isCallerInRole(role: string): boolean;
    setRollbackOnly(): void;
    getRollbackOnly(): boolean;
    progress(done: number, total?: number | null): void;
    /** Calls the function when the script is changed, disabled or removed, or the app closes. */
    onUnload(fn: () => unknown): void;
    readonly job: { id: string | undefined; name: string; attempt: number } | undefined;
    /** Walks a repository, a query or an array in resumable batches. Resolves with the number of items. */
    each<T>(
      source: readonly T[] | { getMany(): Promise<T[]> } | { find(): Promise<T[]>; metadata: unknown },
      visit: (item: T, index: number) => unknown,
      options?: { batchSize?: number; throttle?: number | string; where?: object; name?: string; count?: boolean; resumable?: true },
    ): Promise<number>;
  }
  interface UserTransaction {
    begin(): Promise<void>;
    commit(): Promise<void>;
    rollback(): Promise<void>;
    setRollbackOnly(): void;
    /** 0 when active, 1 when marked for rollback, 6 without a transaction. */
    getStatus(): number;
  }
  interface HttpSession { id: string; getId(): string; getAttribute(name: string): any; [name: string]: any }
  type Level = Readonly<${JSON.stringify(Level)}>;
  type Persisting<M extends { save: unknown }> = M & { persist: M['save'] };
}
declare const $LOG: FluidScript.ScriptLog;
declare const $RUN: FluidScript.RunContext;
declare const $SCRIPTS: { run<T = any>(name: string, params?: object): Promise<T> };
/** Kept in this process between the script's runs. */
declare const $STATE: Record<string, any>;
`;

const each = (names: string, type: (name: string) => string): [string, string][] =>
  names.split(' ').map((name) => [name, type(name)]);
const from =
  (specifier: string) =>
  (name: string): string =>
    `import("${specifier}").${name}`;

/** What a header's type names mean when the app declares none of that name. */
export const KNOWN_TYPES: ReadonlyMap<string, string> = new Map([
  ...each('string String char Character', () => 'string'),
  ...each(
    'number Number integer int Integer long Long short Short byte Byte float Float double Double',
    () => 'number',
  ),
  ...each('boolean Boolean', () => 'boolean'),
  ...each('any Object object unknown', () => 'any'),
  ...each('Date Array Record Partial Map Set', (name) => name),
  ['List', 'Array'],
  ...each('DataSource Repository TreeRepository MongoRepository', from('typeorm')),
  ...each('SessionContext EJBContext', () => 'FluidScript.RunContext'),
  ...each('UserTransaction HttpSession', (name) => `FluidScript.${name}`),
  ...each('TimerService SchedulerRegistry', () => 'import("@nestjs/schedule").SchedulerRegistry'),
  ...each('EventEmitter2', from('@nestjs/event-emitter')),
  ...each('ConfigService', from('@nestjs/config')),
  ...each('ModuleRef Reflector HttpAdapterHost', from('@nestjs/core')),
  ...each('ScriptService', from('nestjs-fluid-script')),
  ...each('Queue', from('bullmq')),
  ['Csv', 'Array<Record<string, string>>'],
  ['EntityManager', 'import("typeorm").EntityManager'],
  ['EntityManagerFactory', 'import("typeorm").DataSource'],
]);
