import { FindingError } from '../../../common/problem.js';
import type { AnnotationDefinition, AnnotationUse } from '../annotation.js';
import type { ArgumentDefinition, Arguments } from '../arguments.js';
import type { HeaderDraft } from '../header-draft.js';
import { asItLooks } from '../syntax/characters.js';
import { QUEUE_ANNOTATION } from './queue.js';
import { observedScope, SCOPE_ANNOTATIONS } from './scopes.js';

/** In cron's order, with Java EE's defaults. */
const CALENDAR_FIELDS = [
  { name: 'second', fallback: '0', range: '0-59' },
  { name: 'minute', fallback: '0', range: '0-59' },
  { name: 'hour', fallback: '0', range: '0-23' },
  { name: 'dayOfMonth', fallback: '*', range: '1-31' },
  { name: 'month', fallback: '*', range: '1-12 or Jan-Dec' },
  { name: 'dayOfWeek', fallback: '*', range: '0-7 or Sun-Sat' },
] as const;

const SCOPES = ['CLUSTER', 'NODE'];
const ORDER: ArgumentDefinition = { name: 'order', kind: 'integer', summary: 'Lower runs first. Without it, last.' };

function calendarField(args: Arguments, name: string, fallback: string): string {
  const parts = asItLooks(String(args.get(name, 'scalar') ?? fallback)).split(',');
  const field = parts.map((part) => part.trim()).join(',');
  // Anything else would shift the fields after it.
  if (/^\S+$/.test(field)) return field;
  throw args.fault(name, `"${name}" must be one cron field. Write it like "5", "1,3", "1-5" or "*".`);
}

function applySchedule({ args, offset }: AnnotationUse, { header }: HeaderDraft): void {
  const written = args.get('value', 'keyOrConstant');
  const calendar = CALENDAR_FIELDS.find(({ name }) => args.has(name));
  if (written === undefined && calendar === undefined) {
    const fix = 'Write it like @Schedule("15 3 * * *") or @Schedule(hour = "3", minute = "15").';
    throw new FindingError(offset, `@Schedule does not say when to run. ${fix}`);
  }
  if (written !== undefined && calendar !== undefined) {
    const message = `@Schedule has both a cron expression and "${calendar.name}". Use one form or the other.`;
    throw args.fault(calendar.name, message);
  }
  const cron = written ?? CALENDAR_FIELDS.map(({ name, fallback }) => calendarField(args, name, fallback)).join(' ');
  const scope = args.get('scope', 'constant')?.toUpperCase();
  if (scope !== undefined && !SCOPES.includes(scope)) throw args.fault('scope', '"scope" must be CLUSTER or NODE.');
  const isPersistent = args.get('persistent', 'boolean') || undefined;
  if (isPersistent && scope === 'NODE') {
    const message =
      '"persistent" cannot go with scope = NODE: a new replica has missed nothing. Remove one of the two.';
    throw args.fault('persistent', message);
  }
  const isPerNode = scope === 'NODE' || undefined;
  header.triggers.push({ kind: 'schedule', offset, cron, zone: args.get('zone', 'key'), isPerNode, isPersistent });
}

function applyObserves(use: AnnotationUse, draft: HeaderDraft): void {
  const { args, offset, declared } = use;
  const scope = observedScope(use);
  const event = args.get('value', 'key');
  const payload = declared?.variable;
  if (scope === undefined && event === undefined && payload === undefined) {
    const fix = 'Write it like @Observes("order.placed") Order order, or @Observes OrderPlaced event.';
    throw new FindingError(offset, `@Observes names neither an event nor a class. ${fix}`);
  }
  if (payload) draft.declare(payload.name, payload.offset, true);
  draft.header.triggers.push(
    scope ? { kind: 'scope', offset, ...scope, payload } : { kind: 'event', offset, event, payload },
  );
}

export const TRIGGER_ANNOTATIONS: readonly AnnotationDefinition[] = [
  {
    name: 'Startup',
    group: 'trigger',
    summary: 'Runs the script at bootstrap, before the app listens.',
    example: '@Startup(order = 1, required = true)',
    arguments: [
      ORDER,
      { name: 'required', kind: 'boolean', summary: 'Whether a failure stops the boot.' },
      { name: 'once', kind: 'boolean', summary: 'Whether it runs only once for each store.' },
    ],
    apply({ args, offset }, { header }) {
      const order = args.get('order', 'integer');
      const required = args.get('required', 'boolean');
      header.triggers.push({ kind: 'startup', offset, order, required, once: args.get('once', 'boolean') });
    },
  },
  {
    name: 'Shutdown',
    group: 'trigger',
    summary: 'Runs the script when the app closes, before TypeORM disconnects.',
    example: '@Shutdown(order = 1)',
    arguments: [ORDER],
    apply({ args, offset }, { header }) {
      header.triggers.push({ kind: 'shutdown', offset, order: args.get('order', 'integer') });
    },
  },
  {
    name: 'Schedule',
    group: 'trigger',
    summary: 'Runs the script on a cron schedule.',
    example: '@Schedule("15 3 * * *", zone = "Europe/Berlin")',
    arguments: [
      { name: 'value', kind: 'keyOrConstant', summary: 'Five or six cron fields, or a name of CronExpression.' },
      { name: 'zone', alias: 'timezone', kind: 'key', summary: 'An IANA time zone.' },
      {
        name: 'scope',
        kind: 'constant',
        constants: SCOPES,
        summary: 'In a cluster, NODE runs each tick on every replica.',
      },
      { name: 'persistent', kind: 'boolean', summary: 'Whether a tick that fell in downtime is made up at boot.' },
      ...CALENDAR_FIELDS.map(({ name, fallback, range }): ArgumentDefinition => {
        return { name, kind: 'scalar', summary: `A cron field over ${range}. The default is "${fallback}".` };
      }),
    ],
    repeatable: true,
    apply: applySchedule,
  },
  {
    name: 'Observes',
    group: 'trigger',
    summary: 'Runs the script on an event, picked by its name or by the class of its payload.',
    example: '@Observes("order.*") Order order',
    arguments: [{ name: 'value', kind: 'key', summary: 'The event. "*" is one segment and "**" any number.' }],
    declaration: 'optional',
    repeatable: true,
    apply: applyObserves,
  },
  QUEUE_ANNOTATION,
  ...SCOPE_ANNOTATIONS,
];
