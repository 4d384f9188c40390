import { analyse } from '../compiler/analyse.js';
import type { Header, ObserverTrigger } from '../header/header.js';
import { parseHeader } from '../header/parse-header.js';
import type { Binder } from '../injection/binder.js';
import { messageOf } from '../problems/errors.js';
import type { Problem } from '../problems/problem.js';
import { Program } from '../runtime/program.js';
import { inputNames, type Script } from '../runtime/script.js';
import { parseTimetable, type Timetable } from '../schedule/timetable.js';
import { Linker } from './linker.js';
import { isTypeScriptFile } from './local-paths.js';
import { nameClashes, profileExclusion, unreachableParams } from './script-checks.js';
import { SourceBatch, type Dependencies } from './source-batch.js';
import { Unit } from './unit.js';

export interface ScriptSource {
  /** The folder that relative imports must stay in. */
  root: string;
  file: string;
  text: string;
  /** The name, unless the header gives one. */
  defaultName: string;
}

/** There is a script exactly when there are no problems. */
export interface LoadResult {
  name: string;
  script: Script | undefined;
  problems: Problem[];
  dependencies: Dependencies;
}

const MOST_PROBLEMS = 50;

/** Turns text into a script that is ready to run, or into every problem that keeps it from being one. */
export class ScriptLoader {
  constructor(
    private readonly binder: Binder,
    private readonly profile: string,
    readonly maxBytes: number,
  ) {}

  newBatch(): SourceBatch {
    return new SourceBatch(this.maxBytes);
  }

  async load({ root, file, text, defaultName }: ScriptSource, batch: SourceBatch): Promise<LoadResult> {
    const unit = new Unit(root, file, text);
    const { header, findings, body: source } = parseHeader(text);
    const name = header.name?.value ?? defaultName;
    const result = (script?: Script): LoadResult => ({
      name,
      script: unit.problems.length === 0 ? script : undefined,
      problems: unit.problems.slice(0, MOST_PROBLEMS),
      dependencies: unit.dependencies,
    });

    unit.report(...findings, ...unreachableParams(header));
    const timetables = timetablesOf(header, unit);
    const body = unit.attempt(() => analyse(source, 'script', isTypeScriptFile(file)));
    if (!body) return result();
    unit.report(...nameClashes(header, body).slice(0, MOST_PROBLEMS));

    const exclusion = profileExclusion(header.profiles, this.profile);
    const script = { name, file, text, header, timetables, exclusion };
    // What a script of another profile injects may not exist in this one.
    if (exclusion)
      return result({ ...script, observers: [], interceptors: [], program: Program.unbound(file, text, body) });

    const events = header.triggers.filter((trigger): trigger is ObserverTrigger => trigger.kind === 'event');
    const byClass = events.filter(({ event }) => event === undefined);
    const { program, interceptors, classes } = await new Linker(this.binder, batch).link(unit, body, {
      imports: header.imports,
      injections: header.injections,
      interceptors: header.interceptors,
      inputs: inputNames(header),
      classes: byClass.map(({ payload }) => payload!.type),
    });
    const observers = events.map((trigger) => ({ trigger, payloadClass: classes[byClass.indexOf(trigger)] }));
    const defaults = header.excludeDefaultInterceptors ? [] : await this.binder.defaultInterceptors();
    return result({ ...script, observers, interceptors: [...defaults, ...interceptors], program });
  }
}

function timetablesOf({ triggers }: Header, unit: Unit): Timetable[] {
  return triggers.flatMap((trigger) => {
    if (trigger.kind !== 'schedule') return [];
    try {
      return [parseTimetable(trigger.cron, trigger.zone)];
    } catch (error) {
      unit.report({ offset: trigger.offset, message: messageOf(error) });
      return [];
    }
  });
}
