import { getOrAdd } from '../../common/collections.js';
import { within } from '../../common/within.js';
import { messageOf } from '../../common/errors.js';
import type { Pipeline } from '../../execution/pipeline.js';
import type { Registry } from '../../execution/registry.js';
import { isEnabled, type MountedScript } from '../../execution/script.js';
import { formatFamily, type Family } from './exposition.js';
import { runFamilies } from './run-families.js';
import { samplesOf, type Sample } from './samples.js';

/** What one scrape got from a `@Metric` script. */
interface Reading {
  script: string;
  /** The gauge's. */
  name: string;
  help: string;
  time: string;
  /** Empty after a failure, so that a stale value never passes for a fresh one. */
  samples: Sample[];
  error: string | null;
}

/** Half of Prometheus's default timeout, which leaves time for a stopped script's clean-up. */
const MAX_RUN_MS = 5000;

function healthFamily(readings: Reading[]): Family {
  return {
    name: 'fluid_script_metric_up',
    help: 'Whether the @Metric script gave its value in this scrape.',
    type: 'gauge',
    samples: readings.map(({ script, error }) => ({ labels: { script }, value: error === null ? 1 : 0 })),
  };
}

/** The page that Prometheus scrapes. */
export class Metrics {
  // Kept by version of the script, so that an edit or a removal drops them.
  private readonly underWay = new WeakMap<MountedScript, Promise<Reading>>();
  private readonly readings = new WeakMap<MountedScript, Reading>();

  constructor(
    private readonly registry: Registry,
    private readonly pipeline: Pipeline,
  ) {}

  /** Runs the visible `@Metric` scripts, and gives Prometheus text. */
  async render(isVisible: (script: MountedScript) => boolean): Promise<string> {
    const visible = this.registry.all().filter(isVisible);
    const readings = await Promise.all(visible.filter(publishes).map((script) => this.read(script)));
    const gauges = readings.map((reading): Family => ({ ...reading, type: 'gauge' }));
    return [...gauges, healthFamily(readings), ...runFamilies(visible)].map(formatFamily).join('');
  }

  /** What the last scrape got from the script's present text. Runs nothing. */
  latest(name: string): Reading | undefined {
    const script = this.registry.find(name);
    return script && publishes(script) ? this.readings.get(script) : undefined;
  }

  /** Runs the scripts whose last reading is older than `maxAgeMs`. A slow one goes on after `timeoutMs`. */
  async refresh(maxAgeMs: number, timeoutMs: number): Promise<void> {
    const isStale = (script: MountedScript): boolean => {
      const reading = this.readings.get(script);
      return !reading || Date.now() - Date.parse(reading.time) > maxAgeMs;
    };
    const stale = this.registry.all().filter(publishes).filter(isStale);
    await within(timeoutMs, Promise.all(stale.map((script) => this.read(script))), () => []);
  }

  private read(script: MountedScript): Promise<Reading> {
    return getOrAdd(this.underWay, script, () => this.measure(script).finally(() => this.underWay.delete(script)));
  }

  private async measure(script: MountedScript): Promise<Reading> {
    const { metric, description, timeoutMs = Infinity } = script.header;
    const { name } = metric!;
    let samples: Sample[] = [];
    let error: string | null = null;
    try {
      const options = { timeout: Math.min(timeoutMs, MAX_RUN_MS) };
      samples = samplesOf(await this.pipeline.run(script, undefined, options, { trigger: 'metric' }));
    } catch (thrown) {
      error = messageOf(thrown);
      // Scrapes come every few seconds, so a lasting fault is logged once.
      if (error !== this.readings.get(script)?.error) script.state.logger.error(`No value for "${name}": ${error}`);
    }
    const help = metric!.help?.trim() || description?.trim() || `The result of the script ${script.name}.`;
    const reading = { script: script.name, name, help, time: new Date().toISOString(), samples, error };
    this.readings.set(script, reading);
    return reading;
  }
}

function publishes(script: MountedScript): boolean {
  return script.header.metric !== undefined && isEnabled(script);
}
