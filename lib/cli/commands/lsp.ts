import { serve } from '../lsp/server.js';
import type { Input } from '../command.js';
import { CliError, EXIT, type ExitCode } from '../exit.js';

export async function execute(input: Input): Promise<ExitCode> {
  if (!input.flag('stdio')) throw new CliError('An editor starts the language server with "fluid-script lsp --stdio".');
  serve();
  return EXIT.ok;
}
