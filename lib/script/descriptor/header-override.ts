import { parseDuration } from '../header/duration.js';
import type { Header, ScheduleTrigger } from '../header/header.js';
import { createChecker } from '../params/checker.js';
import { REFUSED } from '../params/convert.js';
import { explainRefusal } from '../params/refusal.js';
import { didYouMean } from '../../common/suggest.js';
import type { Fault, Path } from './document.js';
import { isPattern, schedulesOf, type DescriptorEntry } from './entries.js';
import type { Overrides, Setting } from './overrides.js';

/** Lays a descriptor's entries over one script's header. A pattern changes only the triggers and parameters that it finds. */
export class HeaderOverride {
  readonly header: Header;
  readonly overrides: Overrides = {};
  readonly faults: Fault[] = [];
  /** The entry that decides each value. */
  readonly deciding: Partial<Record<Setting, DescriptorEntry>> = {};

  /** `original` belongs to the application script that this one overrides. An entry that does not fit is reported against it. */
  constructor(
    private readonly script: string,
    private readonly written: Header,
    private readonly original: Header | undefined,
    weakestFirst: DescriptorEntry[],
  ) {
    this.header = structuredClone(written);
    for (const entry of weakestFirst) {
      this.applyPlainValues(entry);
      this.applySchedule(entry);
      this.applyStartupOrder(entry);
      for (const [name, value] of Object.entries(entry.settings.params ?? {})) this.applyDefault(entry, name, value);
    }
    this.checkTriggers();
  }

  private applyPlainValues(entry: DescriptorEntry): void {
    const { header } = this;
    const { enabled, timeout, transactionAttribute, rolesAllowed, permitAll, denyAll, runAs } = entry.settings;
    const { interceptors, excludeDefaultInterceptors } = entry.settings;
    const set = <T>(setting: Setting, value: T | undefined, apply: (value: T) => void): void => {
      if (value === undefined) return;
      apply(value);
      this.record(setting, entry);
    };
    const access = denyAll ? 'deny-all' : permitAll ? 'permit-all' : rolesAllowed && [...new Set(rolesAllowed)];
    const types = interceptors?.map((name) => ({ name, args: [], array: false, offset: 0 }));
    set('enabled', enabled, (isOn) => Object.assign(header, { disabled: !isOn, profiles: [] }));
    set('timeout', timeout, (text) => (header.timeoutMs = parseDuration(text)));
    set('transactionAttribute', transactionAttribute, (attribute) => (header.transaction = attribute));
    set('access', access, () => (header.security.access = access));
    set('runAs', runAs, (role) => (header.security.runAs = role));
    set('interceptors', types, (list) => (header.interceptors = list));
    set('excludeDefaultInterceptors', excludeDefaultInterceptors, (on) => (header.excludeDefaultInterceptors = on));
  }

  private applySchedule(entry: DescriptorEntry): void {
    if (entry.settings.schedule === undefined) return;
    const { header } = this;
    const first = [...header.triggers, ...this.written.triggers].find((trigger) => trigger.kind === 'schedule');
    if (!first && isPattern(entry.name)) return;
    const kept = { offset: first?.offset ?? 0, isPerNode: first?.isPerNode, isPersistent: first?.isPersistent };
    const schedules = schedulesOf(entry.settings).map(({ cron, zone = first?.zone }): ScheduleTrigger => ({
      kind: 'schedule',
      cron,
      zone,
      ...kept,
    }));
    header.triggers = [...header.triggers.filter(({ kind }) => kind !== 'schedule'), ...schedules];
    this.record('schedule', entry);
  }

  private applyStartupOrder(entry: DescriptorEntry): void {
    const { startupOrder } = entry.settings;
    if (startupOrder === undefined) return;
    const startup = this.header.triggers.find((trigger) => trigger.kind === 'startup');
    if (!startup)
      return this.faultIfNamed(entry, ['startupOrder'], 'has no @Startup. Add it there, or remove this key.');
    startup.order = startupOrder;
    this.record('startupOrder', entry);
  }

  private applyDefault(entry: DescriptorEntry, name: string, value: unknown): void {
    if (value === undefined) return;
    const names = this.header.params.map((param) => param.name);
    const spec = this.header.params[names.indexOf(name)];
    if (!spec) {
      const fix = didYouMean(name, names) || ` It has: ${names.join(', ') || 'none'}.`;
      return this.faultIfNamed(entry, ['params', name], `has no such parameter.${fix}`);
    }
    spec.secret ||= this.original?.params.some((param) => param.name === name && param.secret) ?? false;
    const checked = createChecker(spec)(structuredClone(value));
    if (checked === REFUSED) {
      return this.fault(entry, ['params', name], `cannot take this default: it ${explainRefusal(spec, value)}.`);
    }
    // As in a header, "5" for a number is kept as 5 and a date stays text.
    spec.default = spec.type === 'Date' ? structuredClone(value) : checked;
    spec.optional = true;
    (this.overrides.params ??= new Map()).set(name, entry.source);
  }

  /** Having a trigger decides which parameters a script may require, and who may run it by hand. */
  private checkTriggers(): void {
    const { header, written, original } = this;
    const entry = this.deciding.schedule;
    const isTriggered = header.triggers.length > 0;
    if (!entry || isTriggered === written.triggers.length > 0) return;
    const required = header.params.find(({ optional }) => !optional);
    if (isTriggered && required) {
      const fix = 'Give it a default under "params".';
      this.fault(entry, ['schedule'], `needs the parameter "${required.name}", which no schedule supplies. ${fix}`);
      header.triggers = [];
    }
    if (!isTriggered && (original ?? header).security.access === undefined) {
      const fix = 'Add rolesAllowed, or permitAll if that is meant.';
      this.fault(entry, ['schedule'], `would be open to any caller without its only trigger. ${fix}`);
    }
  }

  private record(setting: Setting, entry: DescriptorEntry): void {
    this.overrides[setting] = entry.source;
    this.deciding[setting] = entry;
  }

  private faultIfNamed(entry: DescriptorEntry, steps: Path, complaint: string): void {
    if (!isPattern(entry.name) && !this.original) this.fault(entry, steps, complaint);
  }

  private fault(entry: DescriptorEntry, steps: Path, complaint: string): void {
    this.faults.push({ path: [...entry.path, ...steps], message: `Script "${this.script}" ${complaint}` });
  }
}
