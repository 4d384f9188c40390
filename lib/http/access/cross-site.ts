import type { IncomingHttpHeaders } from 'node:http';

/**
 * Whether a page of another origin made a browser send this. Only headers that a page cannot set are believed: under
 * open CORS it can add `Authorization` or `X-Forwarded-Host`, and its caller's cookies still come along.
 */
export function isCrossSite(headers: IncomingHttpHeaders): boolean {
  const site = headers['sec-fetch-site'];
  if (site !== undefined) return site !== 'same-origin' && site !== 'none';
  const { origin } = headers;
  if (origin === undefined) return false;
  try {
    const { protocol, host } = new URL(origin);
    return host !== new URL(`${protocol}//${headers.host ?? headers[':authority']}`).host;
  } catch {
    return true;
  }
}
