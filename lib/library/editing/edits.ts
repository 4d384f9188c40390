import type { Logger } from '@nestjs/common';
import type { Libraries } from '../loading/libraries.js';
import type { LibraryEditor, EditPlan } from './library-editor.js';
import { EditConflictError, messageOf } from '../../common/errors.js';
import type { Registry } from '../../execution/registry.js';
import { revisionOf } from '../../execution/revision.js';
import type { Script } from '../../execution/script.js';
import type { Store } from '../../store/store.js';
import { auditOf, authorOf, type EditOptions } from './edit-options.js';
import { EditLogWriter } from './edit-log-writer.js';
import { RevisionRecorder } from './revision-recorder.js';
import { SharedLibrary } from './shared-library.js';
import { Switches } from './switches.js';

const CLUSTER_POLL_MS = 500;
const MAX_ATTEMPTS = 5;

/**
 * Saves, removes and switches scripts, and records that in the store. A caller's change is audited first, and refused
 * if that fails. A change from code goes on whatever the store does.
 */
export class Edits {
  private readonly editLog: EditLogWriter | undefined;
  private readonly switches: Switches;
  private revisions: RevisionRecorder | undefined;
  private shared: SharedLibrary | undefined;

  constructor(
    private readonly libraries: Libraries,
    private readonly editor: LibraryEditor,
    private readonly registry: Registry,
    private readonly store: Store | undefined,
    private readonly logger: Logger,
  ) {
    this.editLog = store && new EditLogWriter(store, logger);
    this.switches = new Switches(registry, this.editLog);
  }

  /** Applies the stored switches, and records the edits on disk: those made while the app was down, and from now on. */
  async open(cluster?: { sourceBytes: number }): Promise<void> {
    const { store, editLog, libraries } = this;
    if (!store || !editLog) return;
    this.switches.restore(await store.switches());
    if (cluster) await this.joinCluster(store, cluster.sourceBytes);
    if (!libraries.user) return;
    const revisions = (this.revisions = new RevisionRecorder(libraries.user, editLog, await store.latestRevisions()));
    libraries.subscribe((entries) => revisions.record(entries));
    revisions.recordAll();
    await editLog.settled();
  }

  /** Throws what `save` would, and writes nothing. Gives the revision that the text would have. */
  async check(name: string, source: string, options: EditOptions): Promise<string> {
    return revisionOf(await this.preview(name, source, options));
  }

  /** The script that `save` would load, to read and not to run: the packages that it imports are left unloaded. */
  preview(name: string, source: string, options: EditOptions): Promise<Script> {
    return this.libraries.inTurn(async () => (await this.editor.planSave(name, source, options, true)).script);
  }

  async checkRemoval(name: string, options: EditOptions): Promise<void> {
    await this.libraries.inTurn(() => this.editor.planRemoval(name, options));
  }

  async save(name: string, source: string, options: EditOptions): Promise<{ created: boolean }> {
    let created = false;
    await this.change(options, async () => {
      const plan = await this.editor.planSave(name, source, options);
      created = !this.registry.find(name);
      return plan;
    });
    return { created };
  }

  async remove(name: string, options: EditOptions): Promise<void> {
    await this.change(options, () => this.editor.planRemoval(name, options));
  }

  setEnabled(name: string, on: boolean, options: EditOptions): Promise<void> {
    return this.switches.set(name, on, options);
  }

  async close(): Promise<void> {
    await this.libraries.inTurn(async () => this.editLog?.close());
  }

  private async joinCluster(store: Store, maxBytes: number): Promise<void> {
    const { libraries } = this;
    const { user } = libraries;
    await store.repeat('read the switches', CLUSTER_POLL_MS, () => this.switches.follow(() => store.switches()));
    if (!user) return;
    const adopt = (paths: string[]): Promise<void> => {
      const load = (): Promise<void> => libraries.refresh(user, paths);
      return this.revisions?.adopt(load) ?? load();
    };
    const shared = (this.shared = new SharedLibrary(user, store.files, adopt, maxBytes, this.logger));
    const sync = (): Promise<void> => libraries.inTurn(() => shared.sync());
    await sync();
    libraries.subscribe(() => shared.markChanged());
    await store.repeat('share the user library', CLUSTER_POLL_MS, sync);
  }

  /** In a cluster, a plan is made on the newest library, and made again if another replica gets in between. */
  private async change(options: EditOptions, makePlan: () => Promise<EditPlan>): Promise<void> {
    const askedAt = performance.now();
    await this.libraries.inTurn(async () => {
      for (let attempt = 1; ; attempt++) {
        await this.shared?.sync();
        const plan = await makePlan();
        try {
          return await this.applyPlan(plan, options, askedAt);
        } catch (error) {
          if (!(error instanceof EditConflictError) || attempt === MAX_ATTEMPTS) throw error;
        }
      }
    });
    await this.editLog?.settled();
  }

  private async applyPlan(plan: EditPlan, options: EditOptions, askedAt: number): Promise<void> {
    const { name, script, files, apply } = plan;
    const { editLog, revisions } = this;
    if (!editLog || !revisions) return apply();
    const entry = auditOf(script ? 'save' : 'delete', name, options, script && revisionOf(script));
    if (options.by) await editLog.write({ audit: [entry] }, askedAt);
    try {
      if (this.shared && !(await this.shared.publish(files))) {
        throw new EditConflictError(`Script "${name}" is being changed on another replica. Read it, and try again.`);
      }
      await revisions.attribute(name, authorOf(options), apply);
      await this.shared?.agree(files);
    } catch (error) {
      // The audit must not go on saying that it happened.
      if (options.by) editLog.enqueue({ audit: [{ ...entry, outcome: 'refused', detail: messageOf(error) }] });
      throw error;
    }
    if (!options.by) editLog.enqueue({ audit: [entry] });
  }
}
