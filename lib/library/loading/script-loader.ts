import { analyse } from '../../script/compiler/analyse.js';
import { asWritten, type DeployedHeader } from '../../script/descriptor/deployment.js';
import type { Header, ObserverTrigger } from '../../script/header/header.js';
import { parseHeader } from '../../script/header/parse-header.js';
import type { ScriptBinder } from '../../script/injection/binder.js';
import type { Binding } from '../../script/injection/binding.js';
import { messageOf } from '../../common/errors.js';
import type { Problem } from '../../common/problem.js';
import { Program } from '../../execution/program.js';
import { inputNames, type Script } from '../../execution/script.js';
import { parseTimetable, type Timetable } from '../../script/schedule/timetable.js';
import { suspectCode } from '../../script/warnings/code-warnings.js';
import { suspectHeader } from '../../script/warnings/header-warnings.js';
import { Linker } from './linker.js';
import { isTypeScriptFile } from './local-paths.js';
import {
  emptyTransaction,
  givenNames,
  nameClashes,
  profileExclusion,
  unapprovableRuns,
  unknownEventClass,
  unreachableParams,
  unservedTriggers,
  type MissingOptions,
} from './script-checks.js';
import { SourceBatch, type Dependencies, type LinkedHelper } from './source-batch.js';
import { MAX_PROBLEMS, LoadingFile } from './loading-file.js';

export interface ScriptSource {
  /** The folder that relative imports must stay in. */
  root: string;
  file: string;
  text: string;
  /** The name, unless the header gives one. */
  defaultName: string;
  /** Applies the descriptor, which holds for the scripts of a library only. */
  deploy?: (name: string, header: Header) => DeployedHeader;
  /** Set when its triggers would be mounted. */
  lacks?: MissingOptions;
}

/** There is a script exactly when there are no problems. */
export interface LoadResult {
  name: string;
  script: Script | undefined;
  problems: Problem[];
  dependencies: Dependencies;
}

/** Turns text into a script that is ready to run, or into every problem that keeps it from being one. */
export class ScriptLoader {
  constructor(
    private readonly binder: ScriptBinder,
    private readonly profile: string,
    readonly maxBytes: number,
  ) {}

  newBatch(isPreview = false): SourceBatch {
    return new SourceBatch(this.maxBytes, isPreview);
  }

  async load(given: ScriptSource, batch: SourceBatch): Promise<LoadResult> {
    const { root, file, text, defaultName, deploy, lacks } = given;
    const loading = new LoadingFile(root, file, text);
    const { header: written, findings, body: source } = parseHeader(text);
    const name = written.name?.value ?? defaultName;
    // A header with faults lacks parts, which would be reported as faults of the descriptor.
    const deployed = deploy && findings.length === 0 ? deploy(name, written) : asWritten(written);
    const { header, overrides, interceptorProblem } = deployed;
    loading.problems.push(...deployed.problems);
    const result = (script?: Script): LoadResult => ({
      name,
      script: loading.problems.length === 0 ? script : undefined,
      problems: loading.problems.slice(0, MAX_PROBLEMS),
      dependencies: loading.dependencies,
    });

    const unreachable = unreachableParams(header).slice(0, MAX_PROBLEMS);
    loading.report(...findings, ...unreachable, ...unapprovableRuns(header, header.security));
    const timetables = timetablesOf(header, loading);
    const taken = givenNames(header);
    const body = loading.attempt(() => analyse(source, 'script', isTypeScriptFile(file), taken));
    if (!body) return result();
    loading.report(...nameClashes(taken, body).slice(0, MAX_PROBLEMS));
    loading.warn(suspectHeader(header, timetables));
    loading.warn(suspectCode(body, header));

    const exclusion = deployed.exclusion ?? profileExclusion(header.profiles, this.profile);
    const script = { name, file, text, header, overrides, timetables, exclusion, warnings: loading.warnings };
    // What an excluded script injects may not exist in this process.
    if (exclusion)
      return result({ ...script, observers: [], interceptors: [], program: Program.unbound(file, text, body) });

    if (lacks) loading.report(...unservedTriggers(header, lacks));
    const events = header.triggers.filter((trigger): trigger is ObserverTrigger => trigger.kind === 'event');
    const byClass = events.filter(({ event }) => event === undefined);
    const declared = {
      imports: header.imports,
      injections: header.injections,
      interceptors: interceptorProblem ? [] : header.interceptors,
      classes: byClass.map(({ payload }) => payload!.type),
    };
    const linker = new Linker(this.binder, batch);
    const { program, interceptors, classes } = await linker.link(loading, body, declared, inputNames(header));
    if (interceptorProblem) interceptors.push(...(await this.bindApart(header, loading, interceptorProblem)));
    const observers = events.map((trigger) => ({ trigger, payloadClass: classes[byClass.indexOf(trigger)] }));
    loading.warn(emptyTransaction(header, text, this.binder));
    // A preview loads no package, and so may lack a class that the script has.
    if (!batch.isPreview) loading.warn(classes.flatMap((found, at) => (found ? [] : unknownEventClass(byClass[at]!))));
    const defaults = header.excludeDefaultInterceptors ? [] : await this.binder.defaultInterceptors();
    return result({ ...script, observers, interceptors: [...defaults, ...interceptors], program });
  }

  /** What a helper with this text would give a script that imports it. */
  async checkHelper({
    root,
    file,
    text,
  }: Pick<ScriptSource, 'root' | 'file' | 'text'>): Promise<Pick<LinkedHelper, 'problems' | 'warnings'>> {
    const { problems, warnings } = await new Linker(this.binder, this.newBatch()).linkHelper(
      new LoadingFile(root, file, text),
    );
    return { problems: problems.slice(0, MAX_PROBLEMS), warnings };
  }

  /** Binds the interceptors that the descriptor names, whose meaning the script's imports must not change. */
  private async bindApart(
    header: Header,
    loading: LoadingFile,
    place: (index: number, message: string) => Problem,
  ): Promise<Binding[]> {
    // A finding's offset then tells which one it is about.
    const interceptors = header.interceptors.map((type, index) => ({ ...type, offset: index }));
    const bound = await this.binder.bind({ file: loading.file, interceptors });
    loading.problems.push(...bound.findings.map(({ offset, message }) => place(offset, message)));
    return bound.interceptors;
  }
}

function timetablesOf({ triggers }: Header, loading: LoadingFile): Timetable[] {
  return triggers.flatMap((trigger) => {
    if (trigger.kind !== 'schedule') return [];
    try {
      return [parseTimetable(trigger.cron, trigger.zone)];
    } catch (error) {
      loading.report({ offset: trigger.offset, message: messageOf(error) });
      return [];
    }
  });
}
