import type { Logger } from '@nestjs/common';
import type { Libraries } from '../loading/libraries.js';
import type { LibraryEditor, Plan } from '../loading/library-editor.js';
import { messageOf } from '../problems/errors.js';
import type { Registry } from '../runtime/registry.js';
import { revisionOf } from '../runtime/revision.js';
import type { Script } from '../runtime/script.js';
import type { Store } from '../store/store.js';
import { assertMatch, auditOf, authorOf, type EditOptions } from './edit-options.js';
import { Journal } from './journal.js';
import { RevisionRecorder } from './revision-recorder.js';
import { Switches } from './switches.js';

export type { EditOptions };

/**
 * Saves, removes and switches scripts, and records that in the store. A caller's change is audited first, and refused
 * if that fails. A change from code goes on whatever the store does.
 */
export class Edits {
  private readonly journal: Journal | undefined;
  private readonly switches: Switches;
  private revisions: RevisionRecorder | undefined;

  constructor(
    private readonly libraries: Libraries,
    private readonly editor: LibraryEditor,
    private readonly registry: Registry,
    private readonly store: Store | undefined,
    logger: Logger,
  ) {
    this.journal = store && new Journal(store, logger);
    this.switches = new Switches(registry, this.journal);
  }

  /** Applies the stored switches, and records the edits on disk: those made while the app was down, and from now on. */
  async open(): Promise<void> {
    const { store, journal, libraries } = this;
    if (!store || !journal) return;
    this.switches.restore(await store.switches());
    if (!libraries.user) return;
    const revisions = (this.revisions = new RevisionRecorder(libraries.user, journal, await store.latestRevisions()));
    libraries.onUserChange = (): void => revisions.record();
    revisions.record();
    await journal.settled();
  }

  /** Throws what `save` would, and writes nothing. Gives the revision that the text would have. */
  async check(name: string, source: string, options: EditOptions): Promise<string> {
    return revisionOf(await this.preview(name, source, options));
  }

  /** The script that `save` would load, to read and not to run: the packages that it imports are left unloaded. */
  preview(name: string, source: string, options: EditOptions): Promise<Script> {
    return this.libraries.inTurn(async () => (await this.planSave(name, source, options, true)).script);
  }

  async checkRemoval(name: string, options: EditOptions): Promise<void> {
    await this.libraries.inTurn(() => this.planRemoval(name, options));
  }

  async save(name: string, source: string, options: EditOptions): Promise<{ created: boolean }> {
    const askedAt = performance.now();
    const created = await this.libraries.inTurn(async () => {
      const plan = await this.planSave(name, source, options);
      const isNew = !this.registry.find(name);
      await this.carryOut(plan, options, askedAt);
      return isNew;
    });
    await this.journal?.settled();
    return { created };
  }

  async remove(name: string, options: EditOptions): Promise<void> {
    const askedAt = performance.now();
    await this.libraries.inTurn(async () => this.carryOut(await this.planRemoval(name, options), options, askedAt));
    await this.journal?.settled();
  }

  setEnabled(name: string, on: boolean, options: EditOptions): Promise<void> {
    return this.switches.set(name, on, options);
  }

  async close(): Promise<void> {
    await this.libraries.inTurn(async () => this.journal?.close());
  }

  private async planSave(
    name: string,
    source: string,
    options: EditOptions,
    isPreview = false,
  ): Promise<Plan & { script: Script }> {
    const plan = await this.editor.planSave(name, source, isPreview);
    assertMatch(name, this.registry.find(name), options);
    return plan;
  }

  private async planRemoval(name: string, options: EditOptions): Promise<Plan> {
    const plan = await this.editor.planRemoval(name);
    assertMatch(name, this.registry.find(name), options);
    return plan;
  }

  private async carryOut({ name, script, apply }: Plan, options: EditOptions, askedAt: number): Promise<void> {
    const { journal, revisions } = this;
    if (!journal || !revisions) return apply();
    const entry = auditOf(script ? 'save' : 'delete', name, options, script && revisionOf(script));
    if (options.by) await journal.write({ audit: [entry] }, askedAt);
    try {
      await revisions.credit(name, authorOf(options), apply);
    } catch (error) {
      // The audit must not go on saying that it happened.
      if (options.by) journal.keep({ audit: [{ ...entry, outcome: 'refused', detail: messageOf(error) }] });
      throw error;
    }
    if (!options.by) journal.keep({ audit: [entry] });
  }
}
