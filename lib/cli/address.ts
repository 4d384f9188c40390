import { CliError } from './exit.js';

const EXAMPLE = 'such as http://localhost:3000/fluid';
const LOOPBACK = /^(?:localhost|127(?:\.\d+){3}|\[::1\])(?:[:/]|$)/i;
const API_ROUTE = /\/api\/(?:scripts|runs|me|audit|metrics|openapi\.json)(?:\/.*)?$/;

/** The address is never repeated in a message, since it may hold a password. */
export function parseAddress(given: string | undefined): URL {
  const text = given?.trim();
  if (!text) throw new CliError(`Give the app's address, ${EXAMPLE}, with --url or FLUID_SCRIPT_URL.`);
  const full = text.includes('://') ? text : `${LOOPBACK.test(text) ? 'http' : 'https'}://${text}`;
  const url = URL.canParse(full) ? new URL(full) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) throw new CliError(`The app's address must be a URL ${EXAMPLE}.`);
  if (url.username || url.password) {
    throw new CliError("Take the user and password out of the app's address, and set FLUID_SCRIPT_TOKEN.");
  }
  return url;
}

export function isExposed({ protocol, host }: URL): boolean {
  return protocol === 'http:' && !LOOPBACK.test(host);
}

/** Where the module's routes may be, likeliest first, for an address that may say too little or too much. */
export function possibleBases({ origin, pathname }: URL): string[] {
  const path = pathname.replace(/\/+$/, '').replace(API_ROUTE, '/api');
  const bare = path.replace(/\/api$/, '');
  const paths = bare.endsWith('/fluid') ? [bare] : [`${path}/fluid`, path, bare];
  return [...new Set(paths)].map((candidate) => origin + candidate);
}
