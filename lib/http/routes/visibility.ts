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

export function hasStarted({ caller }: HttpCaller, run: RunSummary): boolean {
  return run.caller?.name === caller.name;
}

/** Takes out source text and stack traces, which quote it, unless the visitor may read them or wrote them. */
export function shownRun<Run extends RunSummary>(whole: Run, visitor: HttpCaller): Run {
  const hidesSql = 'queries' in whole && !seesSql(visitor);
  const run: Run = hidesSql ? { ...whole, queries: undefined, queryCount: undefined } : whole;
  if (seesAll(visitor) || (run.action === 'eval' && hasStarted(visitor, run))) return run;
  const error = run.error && { ...run.error, stack: undefined };
  return 'source' in run ? { ...run, error, source: null } : { ...run, error };
}

export function assertRunId(id: string): void {
  if (!RUN_ID.test(id)) throw noSuchRun(id);
}

function noSuchRun(id: string): RunNotFoundError {
  return new RunNotFoundError(`There is no run ${quote(id)}. Check the id against the list of runs.`);
}

/** Decides which scripts and runs a visitor may know of. */
@Injectable()
export class Visibility {
  constructor(
    @Inject(Registry) private readonly registry: Registry,
    @Inject(Pipeline) private readonly pipeline: Pipeline,
    @Inject(Runs) private readonly runs: Runs,
  ) {}

  shows(script: MountedScript, visitor: HttpCaller): boolean {
    return seesAll(visitor) || this.pipeline.access.refusal(script, visitor.caller, true) === undefined;
  }

  scripts(visitor: HttpCaller): MountedScript[] {
    return this.registry.all().filter((script) => this.shows(script, visitor));
  }

  /** A hidden script gives the same answer as a missing one. */
  script(name: string, visitor: HttpCaller): MountedScript {
    const script = this.registry.find(name);
    if (script && this.shows(script, visitor)) return script;
    const fix = didYouMean(name, this.names(visitor)) || ' Check the list of scripts.';
    throw new ScriptNotFoundError(`There is no script named ${quote(name)}.${fix}`);
  }

  /** The store's form of the rule in `run`. */
  runFilter(visitor: HttpCaller): RunQuery['visibleTo'] {
    if (seesAll(visitor)) return undefined;
    return { caller: visitor.caller.name, scripts: visitor.permissions.has('view') ? this.names(visitor) : [] };
  }

  async run(id: string, visitor: HttpCaller): Promise<Run> {
    const run = await this.anyRun(id);
    if (seesAll(visitor) || hasStarted(visitor, run)) return run;
    if (!visitor.permissions.has('view')) {
      throw new AccessDeniedError('Reading a run that someone else started needs the permission "view".');
    }
    // An evaluation can give itself any script's name.
    const script = run.action === 'run' ? this.registry.find(run.script) : undefined;
    if (script && this.shows(script, visitor)) return run;
    throw noSuchRun(id);
  }

  async anyRun(id: string): Promise<Run> {
    assertRunId(id);
    const run = await this.runs.get(id);
    if (run) return run;
    throw noSuchRun(id);
  }

  private names(visitor: HttpCaller): string[] {
    return this.scripts(visitor).map(({ name }) => name);
  }
}
