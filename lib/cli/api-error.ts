import { CliError, EXIT, type ExitCode } from './exit.js';

const EXIT_BY_STATUS: Record<number, ExitCode> = {
  401: EXIT.denied,
  403: EXIT.denied,
  408: EXIT.unavailable,
  409: EXIT.conflict,
  412: EXIT.conflict,
  429: EXIT.unavailable,
};

export interface ErrorBody {
  code?: string;
  message?: unknown;
}

/** The app answered, and refused. */
export class ApiError extends CliError {
  constructor(
    message: string,
    readonly status: number,
    readonly body: ErrorBody = {},
  ) {
    super(message, EXIT_BY_STATUS[status] ?? (status >= 500 ? EXIT.unavailable : EXIT.badInput));
  }
}

/** No answer came to a request that changes something. */
export class LostAnswer extends CliError {
  constructor(message: string) {
    super(message, EXIT.unavailable);
  }
}

/** A gateway's own fault has no `code`, and says nothing of what the app did. */
export function mayHaveArrived(error: unknown): error is CliError {
  if (error instanceof ApiError) return [502, 503, 504].includes(error.status) && error.body.code === undefined;
  return error instanceof LostAnswer;
}

export function explainRefusal(response: Response, { code, message }: ErrorBody): string {
  const { status, headers, url } = response;
  const location = headers.get('location')?.replace(/[?#].*/, '');
  if (location !== undefined && status < 400) {
    return `${url} redirects to ${location}. Redirects are not followed: if the app is there, give that address.`;
  }
  if (status === 404 && code === undefined) {
    return `There is no route ${url}. Check the address. eval and push need \`http.mode: 'full'\` in the app.`;
  }
  const said = typeof message === 'string' ? message : `${url} answered with status ${status}.`;
  return status === 401 ? `${said} Give a valid token with FLUID_SCRIPT_TOKEN or --token.` : said;
}
