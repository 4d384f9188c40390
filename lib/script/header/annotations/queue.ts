import { FindingError } from '../../../common/problem.js';
import type { AnnotationDefinition, AnnotationUse } from '../annotation.js';
import type { Arguments } from '../arguments.js';
import { parseDuration } from '../duration.js';
import type { HeaderDraft } from '../header-draft.js';

const MAX_COUNT = 1000;

/** BullMQ's name for what Java calls `queue/orders`. Throws for one that it would refuse. */
export function queueName(written: string, offset: number): string {
  const name = written.replace(/^(java:comp\/env\/)?(jms\/)?(queue\/)?/, '');
  if (name !== '' && !name.includes(':')) return name;
  throw new FindingError(offset, 'A queue needs a name without ":". Write it like "queue/orders".');
}

function countOf(args: Arguments, name: string): number | undefined {
  const count = args.get(name, 'integer');
  if (count === undefined || (count >= 1 && count <= MAX_COUNT)) return count;
  throw args.fault(name, `"${name}" must be from 1 to ${MAX_COUNT}.`);
}

function backoffOf(args: Arguments): number | undefined {
  const written = args.get('backoff', 'scalar');
  const ms = typeof written === 'string' ? (parseDuration(written) ?? NaN) : written;
  if (ms === undefined || (ms >= 0 && ms < Infinity)) return ms;
  throw args.fault('backoff', '"backoff" must be a time such as "5s", or milliseconds.');
}

function applyMessageDriven({ args, offset, declared }: AnnotationUse, draft: HeaderDraft): void {
  const payload = declared?.variable;
  const queue = queueName(args.require('value', 'key'), args.offsetOf('value'));
  const concurrency = countOf(args, 'concurrency');
  const attempts = countOf(args, 'attempts');
  const backoffMs = backoffOf(args);
  if (payload) draft.declare(payload.name, payload.offset, true);
  draft.header.triggers.push({ kind: 'queue', offset, queue, payload, concurrency, attempts, backoffMs });
}

export const QUEUE_ANNOTATION: AnnotationDefinition = {
  name: 'MessageDriven',
  group: 'trigger',
  summary: "Runs the script for each job of a BullMQ queue, with the job's data.",
  example: '@MessageDriven("queue/orders", attempts = 5) Order order',
  arguments: [
    { name: 'value', alias: 'mappedName', kind: 'key', required: true, summary: "The queue's name." },
    { name: 'concurrency', kind: 'integer', summary: 'Jobs at once on each replica. The default is 1.' },
    {
      name: 'attempts',
      kind: 'integer',
      summary: "Tries before a job counts as failed. The default is the job's own, or 3.",
    },
    {
      name: 'backoff',
      kind: 'scalar',
      summary: 'The wait before the first retry, such as "5s". It doubles each time.',
    },
  ],
  declaration: 'optional',
  repeatable: true,
  apply: applyMessageDriven,
};
