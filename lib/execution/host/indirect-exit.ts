import { Logger } from '@nestjs/common';
import { hasScriptFrame } from '../../script/compiler/compiled-body.js';
import type { CallChain } from '../call-chain.js';
import { CALL, type Execution } from '../execution.js';
import { callSites } from '../guard/calling-code.js';
import { ExitRequest } from '../guard/error-owner.js';
import type { WaitingRuns } from '../waiting-runs.js';
import { packagesOf } from './imports.js';
import { ABORT, endRun, exitByKill, exitRun, exitWith, type Exit } from './run-exit.js';

/** An open app's runs. */
interface RunSource {
  readonly callChain: CallChain;
  readonly waiting: WaitingRuns;
}

type Method = (...args: unknown[]) => unknown;

const EXITS: Record<string, (...args: unknown[]) => Exit | undefined> = {
  exit: exitWith,
  abort: () => ABORT,
  kill: exitByKill,
};

const sources = new Set<RunSource>();
let restorers: (() => void)[] = [];

/** Keeps a package or a service that a script calls from ending the process. Every other call passes untouched. */
export function catchIndirectExits(source: RunSource): () => void {
  if (sources.size === 0) restorers = Object.keys(EXITS).map(wrap);
  sources.add(source);
  return () => {
    if (sources.delete(source) && sources.size === 0) for (const restore of restorers) restore();
  };
}

function wrap(name: string): () => void {
  const methods = process as unknown as Record<string, Method>;
  const original = methods[name]!;
  const replacement: Method = (...args) => {
    const exit = EXITS[name]!(...args);
    if (exit) divertExit(exit, replacement);
    return original.apply(process, args);
  };
  methods[name] = replacement;
  return () => void (methods[name] === replacement && (methods[name] = original));
}

/** Calls `undo` and throws, if a script has led to the call of `entry`. Otherwise it does nothing. */
export function divertExit(exit: Exit, entry: Function, undo?: () => void): void {
  if (sources.size === 0) return;
  const sites = callSites(Infinity, entry);
  const url = callingScript(sites);
  if (url === undefined) {
    const run = tracedRuns().find((traced) => isOwnPackage(traced, sites));
    if (!run) return;
    undo?.();
    exitRun(run, exit);
  }
  undo?.();
  const hasFrame = (run: Execution): boolean => run.script.program.bodies().some((body) => body.url === url);
  const known = tracedRuns().find(hasFrame);
  const going = [...sources].flatMap(({ waiting }) => waiting.runs).filter(hasFrame);
  // So that the run is known the next time.
  for (const { script } of going) script.state.isAlwaysTraced = true;
  // The frame may also be that of work which an earlier run has left behind.
  const run = known ?? (going.length === 1 && going[0]!.script.state.stats.runs === 0 ? going[0] : undefined);
  if (run) exitRun(run, exit);
  throw requestExit(exit, url, going);
}

/** The runs whose async context this is. It also flows into the app's services and sockets, so alone it proves nothing. */
export function tracedRuns(): Execution[] {
  return [...sources].flatMap(({ callChain }) => callChain.causeOf(CALL) ?? []);
}

/** Whether a package that the script imports is calling, with none of the app's code or listeners on the stack. */
function isOwnPackage({ script }: Execution, sites: NodeJS.CallSite[]): boolean {
  const files = sites.map((site) => fileOf(site).replaceAll('\\', '/'));
  if (files.some(isAppFile) || sites.some(isEmit)) return false;
  return packagesOf(script.program).some((name) => files.some((file) => file.includes(`/node_modules/${name}/`)));
}

function requestExit(exit: Exit, url: string, going: Execution[]): ExitRequest {
  let hasArrived = false;
  const report = (): void => {
    if (hasArrived) return;
    const message = `Code that ${url.split('?')[0]} called tried to end the app with ${exit.call}, and was kept from it.`;
    if (going.length === 0) new Logger('FluidScript').warn(message);
    for (const run of going) run.warn({ code: 'EXIT_IGNORED', message: `${message} It may have been in this run.` });
  };
  setImmediate(report);
  return new ExitRequest((run) => {
    if (!hasArrived) endRun(run as Execution, exit);
    hasArrived = true;
  });
}

/** The script that called, or awaits, the calling code. A listener of the app's is the app's, whoever emitted. */
function callingScript(sites: NodeJS.CallSite[]): string | undefined {
  let isInApp = false;
  for (const site of sites) {
    const file = fileOf(site);
    if (hasScriptFrame(file)) return file;
    // `emitAsync` and Nest's shutdown hooks show only as a `Promise.all`.
    if (isInApp && (isEmit(site) || site.isPromiseAll())) return undefined;
    isInApp ||= isAppFile(file);
  }
  return undefined;
}

function fileOf(site: NodeJS.CallSite): string {
  return site.getScriptNameOrSourceURL() ?? '';
}

function isAppFile(file: string): boolean {
  return /^(?!node:)./.test(file) && !/[\\/]node_modules[\\/]/.test(file);
}

function isEmit(site: NodeJS.CallSite): boolean {
  return /^emit(Async)?$/.test(site.getMethodName() ?? '') || /[\\/]rxjs[\\/]/.test(fileOf(site));
}
