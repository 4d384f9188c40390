import type { ApiClient } from '../api-client.js';
import { ApiError } from '../api-error.js';
import { runAndFollow } from '../run-and-follow.js';
import type { Input } from '../command.js';
import { connect } from '../connect.js';
import type { ExitCode } from '../exit.js';
import { hasParams, readParams, type DeclaredParam } from '../params.js';

export async function execute(input: Input): Promise<ExitCode> {
  const name = input.args[0]!;
  const client = await connect(input);
  const params = hasParams(input) ? await readParams(input, await declaredParams(client, name)) : {};
  return runAndFollow(client, input, params, (request) => client.start(name, request));
}

async function declaredParams(client: ApiClient, name: string): Promise<DeclaredParam[]> {
  try {
    return (await client.script(name)).params;
  } catch (error) {
    // A caller may hold `run` without `view`. If not, the request to run is refused with a clearer message.
    if (error instanceof ApiError && [403, 404].includes(error.status)) return [];
    throw error;
  }
}
