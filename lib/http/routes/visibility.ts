import { Inject, Injectable } from '@nestjs/common';
import { AccessDeniedError, RunNotFoundError, ScriptNotFoundError } from '../../common/errors.js';
import { didYouMean } from '../../common/suggest.js';
import type { MountedScript } from '../../execution/script.js';
import type { RunQuery, Run, RunSummary } from '../../store/records.js';
import { Registry } from '../../execution/registry.js';
import { Pipeline } from '../../execution/pipeline.js';
import { Runs } from '../../runs/runs.js';
import type { HttpCaller } from '../access/http-caller.js';

const RUN_ID = /^[\w-]{1,64}$/;

const quote = (text: string): string => JSON.stringify(text.slice(0, 200));

export function seesAll({ permissions }: HttpCaller): boolean {
  return permissions.has('edit') || permissions.has('approve');
}

export function seesSql({ permissions }: HttpCaller): boolean {
  return permissions.has('edit') || permissions.has('eval');
}

export function hasStarted({ identity }: HttpCaller, run: RunSummary): boolean {
  return run.caller?.name === identity.name;
}

/** Takes out source text and stack traces, which quote it, unless the caller may read them or wrote them. */
export function runView<T extends RunSummary>(whole: T, caller: HttpCaller): T {
  const hidesSql = 'queries' in whole && !seesSql(caller);
  const run: T = hidesSql ? { ...whole, queries: undefined, queryCount: undefined } : whole;
  if (seesAll(caller) || (run.action === 'eval' && hasStarted(caller, run))) return run;
  const error = run.error && { ...run.error, stack: undefined };
  return 'source' in run ? { ...run, error, source: null } : { ...run, error };
}

export function assertRunId(id: string): void {
  if (!RUN_ID.test(id)) throw noSuchRun(id);
}

function noSuchRun(id: string): RunNotFoundError {
  return new RunNotFoundError(`There is no run ${quote(id)}. Check the id against the list of runs.`);
}

/** Decides which scripts and runs a caller may know of. */
@Injectable()
export class Visibility {
  constructor(
    @Inject(Registry) private readonly registry: Registry,
    @Inject(Pipeline) private readonly pipeline: Pipeline,
    @Inject(Runs) private readonly runs: Runs,
  ) {}

  shows(script: MountedScript, caller: HttpCaller): boolean {
    return seesAll(caller) || this.pipeline.access.refusal(script, caller.identity, true) === undefined;
  }

  scripts(caller: HttpCaller): MountedScript[] {
    return this.registry.all().filter((script) => this.shows(script, caller));
  }

  /** A hidden script gives the same answer as a missing one. */
  script(name: string, caller: HttpCaller): MountedScript {
    const script = this.registry.find(name);
    if (script && this.shows(script, caller)) return script;
    const fix = didYouMean(name, this.names(caller)) || ' Check the list of scripts.';
    throw new ScriptNotFoundError(`There is no script named ${quote(name)}.${fix}`);
  }

  /** The rule of `run()` below, as a filter for the store. */
  runFilter(caller: HttpCaller): RunQuery['visibleTo'] {
    if (seesAll(caller)) return undefined;
    return {
      caller: caller.identity.name,
      scripts: caller.permissions.has('view') ? this.names(caller) : [],
    };
  }

  async run(id: string, caller: HttpCaller): Promise<Run> {
    const run = await this.anyRun(id);
    if (seesAll(caller) || hasStarted(caller, run)) return run;
    if (!caller.permissions.has('view')) {
      throw new AccessDeniedError('Reading a run that someone else started needs the permission "view".');
    }
    // An evaluation can give itself any script's name.
    const script = run.action === 'run' ? this.registry.find(run.script) : undefined;
    if (script && this.shows(script, caller)) return run;
    throw noSuchRun(id);
  }

  async anyRun(id: string): Promise<Run> {
    assertRunId(id);
    const run = await this.runs.get(id);
    if (run) return run;
    throw noSuchRun(id);
  }

  private names(caller: HttpCaller): string[] {
    return this.scripts(caller).map(({ name }) => name);
  }
}
