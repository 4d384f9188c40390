import type { Input } from '../command.js';
import { connect } from '../connect.js';
import type { ExitCode } from '../exit.js';
import { chooseScripts } from '../sync/local-scripts.js';
import { pushScript } from '../sync/push-script.js';
import { transferAll } from '../sync/transfer.js';

export async function execute(input: Input): Promise<ExitCode> {
  const scripts = chooseScripts(input.args);
  const client = await connect(input);
  const options = { isDryRun: input.flag('dry-run'), isForced: input.flag('force'), reason: input.text('reason') };
  return transferAll(input, scripts, (script) => pushScript(client, script, options));
}
