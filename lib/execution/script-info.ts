import type { Integer } from '../common/json-types.js';
import type { Located, Security, TransactionAttribute, Trigger } from '../script/header/header.js';
import type { ParamSpec } from '../script/params/param-spec.js';
import { isEnabled, type LibraryKind, type MountedScript } from './script.js';
import { sourcesOf, type ValueSources } from './value-sources.js';

export type TriggerInfo =
  | { kind: 'startup'; order?: number; required: boolean; once: boolean }
  | { kind: 'shutdown'; order?: number }
  | { kind: 'schedule'; cron: string; zone: string; next?: Date; skippedTicks: number }
  | { kind: 'queue'; queue: string }
  | { kind: 'event'; event?: string; payloadType?: string }
  | { kind: 'scope'; scope: 'session' | 'application'; phase: 'initialized' | 'destroyed' };

export type ParamInfo = Omit<ParamSpec, 'typeName' | 'type'> & {
  /** A built-in type, or the name of an object's type, without `[]`. */
  type: string;
};

/** Code that loads and is probably a mistake. One in a helper stands at the import, and its message has the place. */
export interface ScriptWarning {
  code: string;
  /** The cause, and then the fix. */
  message: string;
  /** Counted from 1. */
  line: Integer;
  /** Counted from 1. */
  column: Integer;
}

export interface ScriptInfo {
  name: string;
  description?: string;
  tags: string[];
  library: LibraryKind;
  file: string;
  enabled: boolean;
  /** Why it is not enabled. */
  disabledReason?: string;
  overridable: boolean;
  /** Whether it is a user script that stands in for an application script. */
  overrides: boolean;
  singleton: boolean;
  /** The script's own limit, in milliseconds. */
  timeout?: number;
  transactionAttribute: TransactionAttribute;
  /** What `@History` says. Without it, the trigger decides. */
  history?: 'ALL' | 'FAILURES';
  metric?: { name: string; help?: string };
  /** For an override, its original's. */
  security: Security;
  /** Outermost first, the module's defaults included. A script that can never run lists only its own. */
  interceptors: string[];
  triggers: TriggerInfo[];
  params: ParamInfo[];
  sources: ValueSources;
  warnings: ScriptWarning[];
}

export function describeScript(script: MountedScript): ScriptInfo {
  const { name, file, header } = script;
  return {
    name,
    description: header.description,
    tags: [...header.tags],
    library: script.library!,
    file,
    enabled: isEnabled(script),
    disabledReason: disabledReason(script),
    overridable: header.overridable,
    overrides: script.original !== undefined,
    singleton: header.singleton,
    timeout: header.timeoutMs,
    transactionAttribute: header.transaction ?? 'SUPPORTS',
    history: header.history,
    metric: header.metric && { name: header.metric.name, help: header.metric.help },
    security: structuredClone(script.security),
    interceptors: (script.exclusion ? header.interceptors : script.interceptors).map((item) => item.name),
    triggers: header.triggers.map((trigger) => describeTrigger(trigger, script)),
    params: header.params.map(describeParam),
    sources: sourcesOf(script),
    warnings: script.warnings.map(({ code, message, line, column }) => ({ code, message, line, column })),
  };
}

export function describeParam({ offset: _, typeName, ...param }: ParamSpec & Located): ParamInfo {
  return structuredClone({
    ...param,
    type: param.type === 'object' ? typeName : param.type,
    default: param.secret ? undefined : param.default,
  });
}

export function disabledReason(script: MountedScript): string | undefined {
  if (isEnabled(script)) return undefined;
  return script.exclusion ?? (script.state.switchedOn === false ? 'it was switched off' : 'it is marked @Disabled');
}

function describeTrigger(trigger: Trigger, script: MountedScript): TriggerInfo {
  switch (trigger.kind) {
    case 'startup':
      return {
        kind: 'startup',
        order: trigger.order,
        required: trigger.required ?? script.library === 'application',
        once: trigger.once ?? false,
      };
    case 'shutdown':
      return { kind: 'shutdown', order: trigger.order };
    case 'event':
      return { kind: 'event', event: trigger.event, payloadType: trigger.payload?.type.name };
    case 'queue':
      return { kind: 'queue', queue: trigger.queue };
    case 'scope':
      return { kind: 'scope', scope: trigger.scope, phase: trigger.phase };
    case 'schedule': {
      const schedules = script.header.triggers.filter(({ kind }) => kind === 'schedule');
      const timetable = script.timetables[schedules.indexOf(trigger)]!;
      const next = isEnabled(script) ? timetable.next(new Date()) : undefined;
      return {
        kind: 'schedule',
        cron: trigger.cron,
        zone: timetable.zone,
        next,
        skippedTicks: script.state.skippedTicks,
      };
    }
  }
}
