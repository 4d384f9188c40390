import { Get, Inject } from '@nestjs/common';
import { isEnabled, type MountedScript } from '../../execution/script.js';
import { disabledReason } from '../../execution/script-info.js';
import type { Timetable } from '../../script/schedule/timetable.js';
import { SETTINGS, type Settings } from '../../options/settings.js';
import { Registry } from '../../execution/registry.js';
import { Libraries } from '../../library/loading/libraries.js';
import { Metrics } from '../../runs/metrics/metrics.js';
import { Needs } from '../access/http-caller.js';
import { answer, Documented } from '../openapi/operation.js';
import { ANSWERS } from '../openapi/schemas.generated.js';
import { shownProblem } from '../shown-problem.js';
import type { LoadProblem, MetricStatus, ScheduleStatus, StartupStep, Status, SwitchStatus } from './status.js';

const NEXT_TIMES = 3;
const MAX_SAMPLES = 10;
const MAX_ERROR_LENGTH = 1000;
/** However many people watch the overview, it runs a metric script at most this often. */
const READING_AGE_MS = 60_000;
const READING_TIMEOUT_MS = 500;

/** Reads nothing from the store, so it has an answer while that is down. */
export class StatusController {
  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(Registry) private readonly registry: Registry,
    @Inject(Libraries) private readonly libraries: Libraries,
    @Inject(Metrics) private readonly metrics: Metrics,
  ) {}

  @Get('api/status')
  @Needs('edit', 'approve')
  @Documented('getStatus', 'Describe the state of this process', { 200: answer('The state.', ANSWERS.status) })
  async status(): Promise<Status> {
    await this.metrics.refresh(READING_AGE_MS, READING_TIMEOUT_MS);
    const scripts = this.registry.all();
    return {
      problems: this.problems(scripts),
      startup: this.startup(scripts),
      schedules: scripts.flatMap((script) => this.schedules(script)),
      metrics: scripts.filter(({ header }) => header.metric).map((script) => this.metric(script)),
      switches: scripts.map(switchOf),
    };
  }

  private problems(scripts: MountedScript[]): LoadProblem[] {
    const { libraries } = this;
    const roots = libraries.folders.map(({ root }) => root);
    const names = new Map(scripts.map(({ file, name }) => [file, name]));
    return libraries
      .problems()
      .map((problem) => ({ ...shownProblem(problem, roots), script: names.get(problem.file) }));
  }

  private startup(scripts: MountedScript[]): StartupStep[] {
    const why = this.settings.triggers.startup
      ? 'it was not in the sequence when the app started'
      : 'startup scripts are switched off in this process';
    const positionOf = ({ state }: MountedScript): number => state.startup?.position ?? Number.MAX_SAFE_INTEGER;
    return scripts
      .filter(({ state, header }) => state.startup ?? header.triggers.some(({ kind }) => kind === 'startup'))
      .sort((a, b) => positionOf(a) - positionOf(b))
      .map(({ name, state }) => {
        const { outcome, ms, detail } = state.startup ?? { outcome: 'not-run' as const, detail: why };
        return { script: name, outcome, ms, detail: detail?.slice(0, MAX_ERROR_LENGTH) };
      });
  }

  private schedules(script: MountedScript): ScheduleStatus[] {
    const off = this.settings.triggers.schedule ? disabledReason(script) : 'schedules are switched off in this process';
    return script.timetables.map((timetable) => ({
      script: script.name,
      cron: timetable.cron,
      zone: timetable.zone,
      next: off ? [] : nextTimes(timetable),
      skippedTicks: script.state.skippedTicks,
      off,
    }));
  }

  private metric(script: MountedScript): MetricStatus {
    const { name, help = script.header.description } = script.header.metric!;
    const { time, samples = [], error } = this.metrics.latest(script.name) ?? {};
    return {
      script: script.name,
      name,
      help,
      time,
      samples: samples.slice(0, MAX_SAMPLES).map(({ labels, value }) => ({ labels, value: String(value) })),
      sampleCount: samples.length,
      error: error?.slice(0, MAX_ERROR_LENGTH),
      off: disabledReason(script),
    };
  }
}

function nextTimes(timetable: Timetable): string[] {
  const times: string[] = [];
  let time: Date | undefined = new Date();
  while (times.length < NEXT_TIMES && (time = timetable.next(time))) times.push(time.toISOString());
  return times;
}

function switchOf(script: MountedScript): SwitchStatus {
  return {
    script: script.name,
    description: script.header.description,
    enabled: isEnabled(script),
    locked: script.exclusion !== undefined,
    off: disabledReason(script),
  };
}
