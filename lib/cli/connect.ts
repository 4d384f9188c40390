import { isExposed, parseAddress } from './address.js';
import { ApiClient } from './api-client.js';
import type { Input } from './command.js';
import { note } from './terminal.js';

export function connect(input: Input): Promise<ApiClient> {
  return connectTo({ url: input.text('url'), token: input.text('token') }, note);
}

/** What is not given comes from the environment. */
export function connectTo(given: { url?: string; token?: string }, warn: (text: string) => void): Promise<ApiClient> {
  const address = parseAddress(given.url ?? process.env.FLUID_SCRIPT_URL);
  const token = (given.token ?? process.env.FLUID_SCRIPT_TOKEN)?.trim().replace(/^Bearer +/i, '') || undefined;
  if (token && isExposed(address)) warn(`Warning: the token goes to ${address.host} unencrypted. Use https.`);
  return ApiClient.connect(address, token);
}
