import { uniqueBy } from '../../common/collections.js';
import { keyOf, type MountedScript, type Observer } from '../../execution/script.js';
import { matchesPattern } from './event-pattern.js';

export interface Subscription {
  script: MountedScript;
  /** The variable that takes the payload. */
  variable: string | undefined;
}

interface Rule extends Subscription {
  fitsName?: (segments: string[]) => boolean;
  fitsPayload?: (payload: object) => boolean;
}

/** Event names may hold ids, so what is remembered of them is bounded. */
const MAX_REMEMBERED = 10_000;
const NONE: readonly Subscription[] = [];

/** Finds the scripts that observe an event. */
export class ObserverTable {
  private readonly scripts = new Map<string, Rule[]>();
  private readonly byName = new Map<unknown, readonly Subscription[]>();
  private rules: { named: Rule[]; typed: Rule[] } | undefined;

  constructor(private readonly delimiter: string) {}

  get isEmpty(): boolean {
    return this.scripts.size === 0;
  }

  set(name: string, script: MountedScript | undefined): void {
    const had = this.scripts.delete(keyOf(name));
    if (script?.observers.length) {
      this.scripts.set(
        keyOf(name),
        script.observers.map((observer) => this.ruleFor(script, observer)),
      );
    } else if (!had) {
      return;
    }
    this.byName.clear();
    this.rules = undefined;
  }

  /** Each script once, however many of its annotations fit. */
  find(event: unknown, payload: unknown): readonly Subscription[] {
    const named = this.byName.get(event) ?? this.findByName(event);
    const { typed } = this.rules!;
    if (typed.length === 0 || typeof payload !== 'object' || payload === null) return named;
    const fitting = typed.filter((rule) => rule.fitsPayload!(payload));
    return fitting.length === 0 ? named : oncePerScript([...named, ...fitting]);
  }

  private findByName(event: unknown): readonly Subscription[] {
    this.rules ??= this.sortRules();
    if (Array.isArray(event)) return this.findByName(event.map(String).join(this.delimiter));
    if (typeof event !== 'string') return NONE;
    const segments = event.split(this.delimiter);
    const found = oncePerScript(this.rules.named.filter((rule) => rule.fitsName!(segments)));
    if (this.byName.size >= MAX_REMEMBERED) this.byName.clear();
    this.byName.set(event, found);
    return found;
  }

  private sortRules(): { named: Rule[]; typed: Rule[] } {
    const rules = [...this.scripts.keys()].sort().flatMap((key) => this.scripts.get(key)!);
    return { named: rules.filter((rule) => rule.fitsName), typed: rules.filter((rule) => rule.fitsPayload) };
  }

  private ruleFor(script: MountedScript, { trigger: { event, payload }, payloadClass }: Observer): Rule {
    const subscription = { script, variable: payload?.name };
    if (event !== undefined) {
      const pattern = event.split(this.delimiter);
      return { ...subscription, fitsName: (segments) => matchesPattern(pattern, segments) };
    }
    // `instanceof` throws for an arrow function, and would do so in the host's `emit`.
    if (payloadClass?.prototype) return { ...subscription, fitsPayload: (value) => value instanceof payloadClass };
    const className = payload!.type.name.split('.').at(-1)!;
    return { ...subscription, fitsPayload: (value) => hasClassNamed(value, className) };
  }
}

function oncePerScript(subscriptions: Subscription[]): Subscription[] {
  return uniqueBy(subscriptions, ({ script }) => script);
}

function hasClassNamed(value: object, name: string): boolean {
  const prototype = Object.getPrototypeOf(value) as object | null;
  return prototype !== null && (prototype.constructor?.name === name || hasClassNamed(prototype, name));
}
