import type { Input } from '../command.js';
import { connect } from '../connect.js';
import { EXIT, type ExitCode } from '../exit.js';
import { noteStatus } from '../run-report.js';
import { printJson } from '../terminal.js';

export function command(action: 'pause' | 'resume'): { execute(input: Input): Promise<ExitCode> } {
  return {
    async execute(input) {
      const run = await (await connect(input)).control(input.args[0]!, action);
      if (input.flag('json')) printJson(run);
      noteStatus(run);
      if (action === 'resume' || run.status === 'paused') return EXIT.ok;
      // It is still in a long batch, or has ended by itself first.
      return run.finishedAt === null ? EXIT.unfinished : EXIT.conflict;
    },
  };
}
