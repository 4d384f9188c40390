import type { Overrides } from '../script/descriptor/overrides.js';
import { payloadsOf, type Header, type ObserverTrigger, type Security } from '../script/header/header.js';
import type { Binding } from '../script/injection/binding.js';
import type { ParamReader } from '../script/params/param-reader.js';
import type { Timetable } from '../script/schedule/timetable.js';
import type { Warning } from '../script/warnings/warning.js';
import type { Program } from './program.js';
import type { ScriptState } from './script-state.js';

export type LibraryKind = 'application' | 'user';

export interface Observer {
  trigger: ObserverTrigger;
  /** The observed class, when the app knows one of that name. Otherwise payloads are matched by class name. */
  payloadClass: Function | undefined;
}

/** One version of a script, as it was loaded. An edit makes a new one, and a run keeps the one that it began with. */
export interface Script {
  readonly name: string;
  readonly file: string;
  readonly text: string;
  /** With the descriptor applied. */
  readonly header: Header;
  readonly overrides: Overrides;
  readonly timetables: Timetable[];
  readonly observers: Observer[];
  /** Outermost first, the module's defaults included. */
  readonly interceptors: Binding[];
  /** Why the script can never run in this process, such as its `@Profile`. */
  readonly exclusion: string | undefined;
  readonly program: Program;
  /** Its helpers' too. Its library adds and removes those that depend on other scripts. */
  readonly warnings: Warning[];
}

/** A script with its place in a library, and what follows from that. */
export interface PlacedScript extends Script {
  readonly library: LibraryKind | undefined;
  /** The application script that this one overrides. */
  readonly original: Script | undefined;
  /** The original's, when there is one. */
  readonly security: Security;
  readonly state: ScriptState;
  /** The positions of the secret inputs, if there are any. What an original keeps secret stays so. */
  readonly secretInputs: number[] | undefined;
  readonly params: ParamReader;
}

/** What `composeStages` makes of a script. `run` is an `Execution` of that script. */
export interface Stages {
  check?(run: object): void;
  work(run: object, inputs: unknown[]): Promise<unknown>;
  /** For a run that declares or inherits a transaction or a dry run. */
  workInTransaction(run: object, inputs: unknown[]): Promise<unknown>;
  readonly declaresTransaction: boolean;
  /** Whether only the async context may show that an exit or an error is its run's. */
  readonly leavesWork: boolean;
}

/** What a run starts from. */
export interface MountedScript extends PlacedScript {
  readonly stages: Stages;
  /** An `Execution` of this script that has been reset for the next call. */
  spareRun: object | undefined;
}

/** Names are unique, letter case aside. */
export function keyOf(name: string): string {
  return name.toLowerCase();
}

export function isEnabled({ exclusion, state, header }: PlacedScript): boolean {
  return exclusion === undefined && (state.switchedOn ?? !header.disabled);
}

/** An observer's payload is an input too, so that the script can be run by hand. */
export function payloadNames(header: Header): string[] {
  return [...new Set(payloadsOf(header).map(({ name }) => name))];
}

export function inputNames(header: Header): string[] {
  return [...header.params.map(({ name }) => name), ...payloadNames(header)];
}

export function hasUserTransaction({ injections }: Header): boolean {
  return injections.some(({ kind, type }) => kind === 'resource' && type.name.endsWith('UserTransaction'));
}

export function hasQueue({ injections }: Header): boolean {
  return injections.some(({ kind, type }) => kind === 'resource' && type.name.endsWith('Queue'));
}
