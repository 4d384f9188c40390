import { messageOf } from '../../../common/errors.js';

const MAX_REASON_LENGTH = 500;

type Element = Record<string, unknown> | undefined;

/** An element that has attributes keeps its text under `$value`. */
function textOf(element: unknown): string {
  return String((element as Element)?.$value ?? element ?? '');
}

/** Reads the faults of both SOAP 1.1 and 1.2. */
function faultOf(error: unknown): { code: string; message: string; detail: unknown } | undefined {
  const fault = (error as { root?: { Envelope?: { Body?: { Fault?: Element } } } })?.root?.Envelope?.Body?.Fault;
  if (!fault) return undefined;
  return {
    code: textOf(fault.faultcode ?? (fault.Code as Element)?.Value),
    message: textOf(fault.faultstring ?? (fault.Reason as Element)?.Text),
    detail: fault.detail ?? fault.Detail,
  };
}

/** The original is not kept as the cause: it holds the whole request, credentials included. */
export function describeFailure(what: string, error: unknown, site: Error): Error {
  const fault = faultOf(error);
  const { code } = (error ?? {}) as { code?: unknown };
  const reason = fault ? `${fault.message} (SOAP fault ${fault.code})` : messageOf(error) || String(code);
  const name = 'WebServiceError';
  const message = `${what}: ${reason.slice(0, MAX_REASON_LENGTH).replace(/\s+/g, ' ')}`;
  const stack = site.stack?.replace(/^.*/, () => `${name}: ${message}`);
  return Object.assign(site, { name, message, stack }, fault ? { fault } : { code });
}
