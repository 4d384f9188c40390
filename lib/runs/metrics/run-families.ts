import type { MountedScript } from '../../execution/script.js';
import type { ScriptState } from '../../execution/script-state.js';
import type { Family } from './exposition.js';

/** What this process has counted of every script's runs. */
export function runFamilies(scripts: MountedScript[]): Family[] {
  const counter = (name: string, help: string, read: (state: ScriptState) => number): Family => ({
    name,
    help,
    type: 'counter',
    samples: scripts.map(({ name: script, state }) => ({ labels: { script }, value: read(state) })),
  });
  return [
    counter('fluid_script_runs_total', 'Runs of the script.', ({ stats }) => stats.runs),
    counter('fluid_script_failures_total', 'Runs that did not succeed.', ({ stats }) => stats.failures),
    counter(
      'fluid_script_skipped_ticks_total',
      'Schedule ticks that were skipped, or missed in a stall or in downtime.',
      ({ skips }) => skips.here,
    ),
    {
      name: 'fluid_script_run_duration_seconds',
      help: 'How long the timed runs took.',
      type: 'summary',
      samples: scripts.flatMap(({ name: script, state: { stats } }) => [
        { suffix: '_sum', labels: { script }, value: stats.seconds },
        { suffix: '_count', labels: { script }, value: stats.timed },
      ]),
    },
  ];
}
