import { isExposed, parseAddress } from './address.js';
import { ApiClient } from './api-client.js';
import type { Input } from './command.js';
import { note } from './terminal.js';

export function connect(input: Input): Promise<ApiClient> {
  const address = parseAddress(input.text('url') ?? process.env.FLUID_SCRIPT_URL);
  const token = (input.text('token') ?? process.env.FLUID_SCRIPT_TOKEN)?.trim().replace(/^Bearer +/i, '') || undefined;
  if (token && isExposed(address)) note(`Warning: the token goes to ${address.host} unencrypted. Use https.`);
  return ApiClient.connect(address, token);
}
