import { signal } from '@preact/signals';
import { BASE } from './storage.js';
import { currentToken } from './token.js';
import type { ParamIssue, Problem } from './types.js';

/** False from a request that found no app until one finds it again. */
export const isConnected = signal(true);
/** Counts the answers that said that nobody is signed in. */
export const lostIdentity = signal(0);

const GATEWAY_FAULTS = [502, 503, 504];

export class ApiError extends Error {
  constructor(
    /** 0 when the app could not be reached. */
    readonly status: number,
    message: string,
    readonly details: { code?: string; issues?: ParamIssue[]; problems?: Problem[] } = {},
  ) {
    super(message);
  }
}

export interface RequestOptions {
  query?: Record<string, string | number | boolean | undefined>;
  body?: object;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

/** Builds a path under `api/`, with each inserted value escaped: path`scripts/${name}/runs`. */
export function path(parts: TemplateStringsArray, ...values: string[]): string {
  return String.raw({ raw: parts }, ...values.map(encodeURIComponent));
}

export function queryText(query: RequestOptions['query'] = {}): string {
  const given = Object.entries(query).filter(([, value]) => value !== undefined && value !== '');
  return given.length === 0 ? '' : `?${new URLSearchParams(given.map(([key, value]) => [key, String(value)]))}`;
}

/** Rejects with an `ApiError` for any refusal. A 422 is none: it holds a run that failed. */
export async function request(method: string, route: string, options: RequestOptions = {}): Promise<Response> {
  const token = currentToken();
  const headers: Record<string, string> = { ...options.headers };
  if (token !== null) headers.authorization = `Bearer ${token}`;
  if (options.body) headers['content-type'] = 'application/json';
  const init = { method, headers, body: options.body && JSON.stringify(options.body), signal: options.signal };
  const response = await fetch(`${BASE}api/${route}${queryText(options.query)}`, init).catch((error: unknown) => {
    throw options.signal?.aborted ? error : unreachable();
  });
  if (!response.ok && response.status !== 422) throw await refusalOf(response);
  isConnected.value = true;
  return response;
}

export async function send<T>(method: string, route: string, options?: RequestOptions): Promise<T> {
  const response = await request(method, route, options);
  return (response.status === 204 ? undefined : await response.json()) as T;
}

export function get<T>(route: string, options?: RequestOptions): Promise<T> {
  return send<T>('GET', route, options);
}

export function post<T>(route: string, body: object = {}): Promise<T> {
  return send<T>('POST', route, { body });
}

function unreachable(): ApiError {
  isConnected.value = false;
  return new ApiError(0, 'The app cannot be reached.');
}

async function refusalOf(response: Response): Promise<ApiError> {
  const { status } = response;
  const body = ((await response.json().catch(() => null)) ?? {}) as ApiError['details'] & { message?: unknown };
  if (GATEWAY_FAULTS.includes(status) && body.code === undefined) return unreachable();
  isConnected.value = true;
  if (status === 401) lostIdentity.value += 1;
  return new ApiError(status, typeof body.message === 'string' ? body.message : `The app answered ${status}.`, body);
}
