import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { attempt } from '../common/attempt.js';
import type { ScriptView } from '../http/routes/script-view.js';
import type { Me } from '../http/routes/status.js';
import type { Page, Run, RunSummary } from '../store/records.js';
import { possibleBases } from './address.js';
import { ApiError, explainRefusal, LostAnswer, mayHaveArrived, type ErrorBody } from './api-error.js';
import { CliError, EXIT } from './exit.js';

const TIMEOUT_MS = 60_000;
const RETRY_DELAYS_MS = [200, 1000, 3000];
const CHECK_FIRST = 'The request may have arrived: check before you repeat it.';
// A shorter token could be an ordinary word of a message.
const MIN_MASKED_LENGTH = 10;

export type RemoteScript = ScriptView;

export type ControlAction = 'cancel' | 'pause' | 'resume';

export interface RunRequest {
  params: Record<string, unknown>;
  dryRun: boolean;
  reason?: string;
}

interface Call {
  body?: object;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

const scriptPath = (name: string): string => `scripts/${segment(name)}`;
const runPath = (id: string): string => `runs/${segment(id)}`;

function segment(text: string): string {
  // A URL would drop these, and name another route.
  if (/^\.{0,2}$/.test(text)) throw new CliError(`"${text}" is not the name of a script or the id of a run.`);
  return encodeURIComponent(text);
}

/** The REST API of one app. It prints nothing, and never follows a redirect. */
export class ApiClient {
  private constructor(
    readonly base: string,
    private readonly token: string | undefined,
  ) {}

  /** Asks the app where its routes are only when the address leaves that open. */
  static async connect(address: URL, token: string | undefined): Promise<ApiClient> {
    if (token !== undefined && !/^[\x21-\x7e]+$/.test(token)) {
      throw new CliError('The token holds a space or a character that a header cannot carry. Copy it again.');
    }
    const clients = possibleBases(address).map((base) => new ApiClient(base, token));
    if (clients.length > 1) for (const client of clients) if (await client.isThere()) return client;
    return clients[0]!;
  }

  me(): Promise<Me> {
    return this.json('GET', 'me', 'permissions');
  }

  async scripts(): Promise<RemoteScript[]> {
    return (await this.json<Page<RemoteScript>>('GET', 'scripts', 'items')).items;
  }

  script(name: string): Promise<RemoteScript> {
    return this.json('GET', scriptPath(name), 'params');
  }

  async findScript(name: string): Promise<RemoteScript | undefined> {
    try {
      return await this.script(name);
    } catch (error) {
      if (error instanceof ApiError && error.status === 404 && error.body.code !== undefined) return undefined;
      throw error;
    }
  }

  /** Saves over `revision` only, or with null only a new script. Gives a run when the save waits for approval. */
  save(name: string, body: { source: string; reason?: string }, revision: string | null): Promise<RemoteScript | Run> {
    const headers: Call['headers'] = revision === null ? { 'if-none-match': '*' } : { 'if-match': `"${revision}"` };
    return this.once('PUT', scriptPath(name), 'revision', { body, headers });
  }

  start(name: string, request: RunRequest): Promise<Run> {
    return this.once('POST', `${scriptPath(name)}/runs`, 'status', { body: { ...request, wait: false } });
  }

  evaluate(source: string, request: RunRequest): Promise<Run> {
    return this.once('POST', 'eval', 'status', { body: { source, ...request, wait: false } });
  }

  runs(query: Record<string, string | undefined>): Promise<Page<RunSummary>> {
    const given = Object.entries(query).filter((entry): entry is [string, string] => entry[1] !== undefined);
    return this.json('GET', `runs?${new URLSearchParams(given)}`, 'items');
  }

  run(id: string): Promise<Run> {
    return this.json('GET', runPath(id), 'status');
  }

  control(id: string, action: ControlAction): Promise<Run> {
    return this.json('POST', `${runPath(id)}/${action}`, 'status', { body: {} });
  }

  events(id: string, afterSeq: number, signal: AbortSignal): Promise<Response> {
    const headers = { accept: 'text/event-stream' };
    return this.send('GET', `${runPath(id)}/events?after=${afterSeq}`, { headers, signal });
  }

  /** Whether the module answers at this address, if only with a refusal. */
  async isThere(): Promise<boolean> {
    try {
      await this.me();
      return true;
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      return error.body.code !== undefined && error.status !== 404;
    }
  }

  /** Sends the request again while its answer is lost, under one key, so that the app acts on it once. */
  private async once<T>(method: string, path: string, field: string, call: Call): Promise<T> {
    const headers = { ...call.headers, 'idempotency-key': randomUUID() };
    const send = (): Promise<T> => this.json(method, path, field, { ...call, headers });
    try {
      return await send();
    } catch (first) {
      if (!mayHaveArrived(first)) throw first;
      for (const delay of RETRY_DELAYS_MS) {
        await sleep(delay);
        try {
          const { idempotencyKeys, approveSource } = await this.me();
          // A save has a key only while it makes a request for approval.
          if (!idempotencyKeys || (method === 'PUT' && !approveSource)) break;
          return await send();
        } catch (error) {
          if (!(error instanceof CliError)) throw error;
          if (error.exitCode !== EXIT.unavailable)
            throw new CliError(`${error.message} ${CHECK_FIRST}`, error.exitCode);
        }
      }
      throw first instanceof LostAnswer ? first : new LostAnswer(`${first.message} ${CHECK_FIRST}`);
    }
  }

  /** `field` tells the API's answer from that of a sign-in page or a catch-all route. */
  private async json<T>(method: string, path: string, field: string, call: Call = {}): Promise<T> {
    const response = await this.send(method, path, call);
    const body = await this.read(response, method);
    if (field in body) return body as T;
    throw new ApiError(`${this.base} did not answer as nestjs-fluid-script does. Check the address.`, response.status);
  }

  private async send(method: string, path: string, { body, headers, signal }: Call): Promise<Response> {
    const response = await fetch(`${this.base}/api/${path}`, {
      method,
      headers: {
        accept: 'application/json',
        ...(this.token && { authorization: `Bearer ${this.token}` }),
        ...(body && { 'content-type': 'application/json' }),
        ...headers,
      },
      body: body && JSON.stringify(body),
      redirect: 'manual',
      signal: signal ?? AbortSignal.timeout(TIMEOUT_MS),
    }).catch((error: Error) => this.lost(error, method));
    // 422 carries a run that has ended badly.
    if (response.ok || response.status === 422) return response;
    const refusal: ErrorBody = await this.read(response, method);
    throw new ApiError(this.masked(explainRefusal(response, refusal)), response.status, refusal);
  }

  private async read(response: Response, method: string): Promise<object> {
    const text = await response.text().catch((error: Error) => this.lost(error, method));
    return Object(attempt<unknown>(() => JSON.parse(text))) as object;
  }

  private lost(error: Error, method: string): never {
    const { code, message } = (error.cause ?? error) as NodeJS.ErrnoException;
    const mayHaveActed = method !== 'GET' && code !== 'ECONNREFUSED' && code !== 'ENOTFOUND';
    const said = this.masked(`No answer from ${this.base} (${message || code}).`);
    throw mayHaveActed
      ? new LostAnswer(`${said} ${CHECK_FIRST}`)
      : new CliError(`${said} Is the app running?`, EXIT.unavailable);
  }

  private masked(message: string): string {
    return this.token && this.token.length >= MIN_MASKED_LENGTH ? message.replaceAll(this.token, '***') : message;
  }
}
