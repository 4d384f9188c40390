import { createParamReader } from '../script/params/param-reader.js';
import type { ParamSpec } from '../script/params/param-spec.js';
import { ScriptDisabledError, ScriptNotFoundError } from '../common/errors.js';
import { didYouMean } from '../common/suggest.js';
import { inputNames, keyOf, payloadNames, type LibraryKind, type MountedScript, type Script } from './script.js';
import { ScriptState } from './script-state.js';
import { composeStages } from './stages.js';

/** Hears of each change to a name: `current` is undefined for a removal, and equals `previous` for a switch. */
type RegistryListener = (previous: MountedScript | undefined, current: MountedScript | undefined) => void;

export function mount(script: Script, state: ScriptState, library?: LibraryKind, original?: Script): MountedScript {
  const payloads = payloadNames(script.header).map((name): ParamSpec => ({
    name,
    type: 'any',
    typeName: 'any',
    array: false,
    optional: true,
    secret: false,
  }));
  // The app's code calls an override with the original's parameters, whether or not it needs them.
  const tolerated = original && new Set(inputNames(original.header));
  const params = createParamReader(script.name, [...script.header.params, ...payloads], tolerated);
  const { security } = (original ?? script).header;
  const secretSpecs = [...script.header.params, ...(original?.header.params ?? [])].filter(({ secret }) => secret);
  const positions = secretSpecs.map(({ name }) => inputNames(script.header).indexOf(name)).filter((at) => at >= 0);
  const secretInputs = positions.length > 0 ? positions : undefined;
  // A spread would give scripts different shapes in V8, and slow every run.
  const placed = Object.assign({ library, original, security, state, secretInputs, params }, script);
  return Object.assign(placed, { stages: composeStages(placed), spareRun: undefined });
}

/** The current version of every script. Changes are synchronous, so no run or trigger sees half of one. */
export class Registry {
  private readonly byKey = new Map<string, MountedScript>();
  /** Spares a run the lower-casing of its name. V8 reads an object faster than a map. */
  private readonly byName: Record<string, MountedScript> = Object.create(null);
  /** A rule is often called many times in a row, and the lookup is a twentieth of such a call. */
  private last: MountedScript | undefined = undefined;
  private readonly states = new Map<string, ScriptState>();
  private readonly listeners = new Set<RegistryListener>();

  find(name: string): MountedScript | undefined {
    return this.byName[name] ?? this.byKey.get(keyOf(String(name)));
  }

  get(name: string): MountedScript {
    if (this.last !== undefined && this.last.name === name) return this.last;
    const script = this.find(name);
    if (script) return (this.last = script);
    const fix = didYouMean(String(name), Object.keys(this.byName)) || ' Check list() and problems().';
    throw new ScriptNotFoundError(`There is no script named ${JSON.stringify(String(name).slice(0, 200))}.${fix}`);
  }

  all(): MountedScript[] {
    return [...this.byKey.keys()].sort().map((key) => this.byKey.get(key)!);
  }

  /** Tells the listener of the scripts that there are, and then of every change. Returns the way to stop. */
  subscribe(listener: RegistryListener): () => void {
    this.listeners.add(listener);
    for (const script of this.byKey.values()) listener(undefined, script);
    return () => void this.listeners.delete(listener);
  }

  put(script: Script, library: LibraryKind, original: Script | undefined): void {
    const key = keyOf(script.name);
    const previous = this.byKey.get(key);
    if (previous?.program === script.program && previous.original === original) return;
    const state = this.states.get(key) ?? new ScriptState(script.name);
    const current = mount(script, state, library, original);
    state.isAlwaysTraced = false;
    this.states.set(key, state);
    this.byKey.set(key, current);
    if (previous) delete this.byName[previous.name];
    this.byName[current.name] = current;
    this.announce(previous, current);
  }

  remove(key: string): void {
    const previous = this.byKey.get(key);
    if (!previous) return;
    this.byKey.delete(key);
    delete this.byName[previous.name];
    if (!previous.state.isInUse) this.states.delete(key);
    this.announce(previous, undefined);
  }

  setSwitch(name: string, on: boolean): void {
    const script = this.get(name);
    if (on && script.exclusion) {
      throw new ScriptDisabledError(`Script "${script.name}" cannot be enabled: ${script.exclusion}.`);
    }
    script.state.switchedOn = on;
    this.announce(script, script);
  }

  private announce(previous: MountedScript | undefined, current: MountedScript | undefined): void {
    this.last = undefined;
    for (const listener of this.listeners) listener(previous, current);
  }
}
