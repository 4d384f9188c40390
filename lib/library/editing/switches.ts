import { ScriptDisabledError } from '../../common/errors.js';
import type { Registry } from '../../execution/registry.js';
import { keyOf } from '../../execution/script.js';
import { assertMatch, auditOf, type EditOptions } from './edit-options.js';
import type { EditLogWriter } from './edit-log-writer.js';

/** Keeps what `enable` and `disable` have set, by name, across restarts. */
export class Switches {
  private changeCount = 0;
  private enabledByKey = new Map<string, boolean>();
  /** The latest switch of each name that was set from code, which overtakes any that waits for the store. */
  private readonly fromCode = new Map<string, object>();

  constructor(
    private readonly registry: Registry,
    private readonly editLog: EditLogWriter | undefined,
  ) {}

  /** Call it before any trigger subscribes: listeners hear in that order, so none sees a script without its switch. */
  restore(stored: Map<string, boolean>): void {
    this.enabledByKey = stored;
    this.registry.subscribe((previous, current) => {
      if (current && !previous) current.state.switchedOn = this.enabledByKey.get(keyOf(current.name));
    });
  }

  /** Takes over what other replicas have switched, unless a switch set here may be newer than what was read. */
  async follow(read: () => Promise<Map<string, boolean>>): Promise<void> {
    const { changeCount } = this;
    await this.editLog?.settled();
    const stored = await read();
    if (this.changeCount !== changeCount || this.editLog?.isBehind) return;
    for (const [key, enabled] of stored) {
      if (this.enabledByKey.get(key) === enabled) continue;
      if (enabled && this.registry.find(key)?.exclusion) this.enabledByKey.set(key, enabled);
      else this.apply(key, enabled);
    }
  }

  /** From code, it takes effect before this returns, awaited or not. */
  async set(wanted: string, enabled: boolean, options: EditOptions): Promise<void> {
    const script = this.registry.get(wanted);
    const { name, exclusion } = script;
    assertMatch(name, script, options);
    const audit = [auditOf(enabled ? 'enable' : 'disable', name, options)];
    const notes = { audit, switches: [{ script: name, enabled }] };
    if (!options.by) {
      this.apply(name, enabled);
      this.fromCode.set(keyOf(name), notes);
      this.editLog?.enqueue(notes);
      return this.editLog?.settled();
    }
    if (enabled && exclusion) throw new ScriptDisabledError(`Script "${name}" cannot be enabled: ${exclusion}.`);
    const before = this.fromCode.get(keyOf(name));
    await this.editLog?.write(notes);
    if (this.fromCode.get(keyOf(name)) === before) this.apply(name, enabled);
  }

  private apply(name: string, enabled: boolean): void {
    this.changeCount += 1;
    // It may have been deleted while the store was writing.
    if (this.registry.find(name)) this.registry.setSwitch(name, enabled);
    this.enabledByKey.set(keyOf(name), enabled);
  }
}
