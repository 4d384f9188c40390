import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';

const hiddenHeaders = new WeakMap<IncomingMessage, IncomingHttpHeaders>();

/**
 * Makes the host's parsers pass a request by. Their limits are not ours, and they would buffer and parse the body of
 * a caller who is not signed in. Neither platform can switch parsing off for one route, but both go by these headers.
 */
export function hideBody(request: IncomingMessage, names: string[]): void {
  const { headers } = request;
  const present = names.filter((name) => name in headers);
  hiddenHeaders.set(request, Object.fromEntries(present.map((name) => [name, headers[name]])));
  for (const name of present) delete headers[name];
}

export function revealBody(request: IncomingMessage): void {
  Object.assign(request.headers, hiddenHeaders.get(request));
}
