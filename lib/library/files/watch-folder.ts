import { DeferredJob } from '../../common/deferred-job.js';
import { messageOf } from '../../common/errors.js';
import { isSourcePath } from './file-kinds.js';
import { FolderEvents } from './folder-events.js';
import { SettlingFiles } from './settling-files.js';
import { foldersReplaced, takeSnapshot, type Snapshot } from './snapshot.js';

const SWEEP_AFTER_EVENT_MS = 100;
const MIN_SWEEP_PAUSE_MS = 1000;
/** A large library is swept less often, which keeps the cost at a fraction of a percent of one core. */
const SWEEP_PAUSE_PER_ENTRY_MS = 5;

interface WatchHandlers {
  /** Relative paths of files that were added, changed or removed and have settled, or a request to scan again. */
  onChange(changed: string[] | 'everything'): void;
  onError(error: Error): void;
}

/** Reports every change made after it resolves. The root need not exist, and may be deleted and made again. */
export async function watchFolder(root: string, handlers: WatchHandlers): Promise<FolderWatcher> {
  return new FolderWatcher(root, handlers, await takeSnapshot(root));
}

/** Events make it quick. Sweeps, which compare the files' stamps, make it right where events are missing. */
export class FolderWatcher {
  private readonly files: SettlingFiles;
  private readonly events: FolderEvents;
  private folders: Snapshot['folders'];
  private readonly sweeper = new DeferredJob(() => this.sweep().catch((error: unknown) => this.fail(error)));

  constructor(
    private readonly root: string,
    private readonly handlers: WatchHandlers,
    snapshot: Snapshot,
  ) {
    this.folders = snapshot.folders;
    this.files = new SettlingFiles(root, snapshot.files, (changed) => void this.report(changed));
    this.events = new FolderEvents(root, {
      onFile: (path) => this.files.touch(path),
      onLayout: () => this.sweeper.runWithin(SWEEP_AFTER_EVENT_MS),
      onError: (error) => void this.fail(error),
    });
    this.listen();
    this.sweeper.runWithin(MIN_SWEEP_PAUSE_MS);
  }

  /** Whether the file has changed and is yet to be reported. */
  isSettling(path: string): boolean {
    return !this.sweeper.isClosed && isSourcePath(path) && this.files.check(path);
  }

  close(): Promise<void> {
    this.files.clear();
    this.events.close();
    return this.sweeper.close();
  }

  private listen(): void {
    // What changed in a new folder before its watch began has raised no event.
    if (this.events.follow(this.folders)) this.sweeper.runWithin(SWEEP_AFTER_EVENT_MS);
  }

  private async sweep(): Promise<void> {
    const { files, folders } = await takeSnapshot(this.root);
    if (this.sweeper.isClosed) return;
    this.sweeper.runWithin(Math.max(MIN_SWEEP_PAUSE_MS, (files.size + folders.size) * SWEEP_PAUSE_PER_ENTRY_MS));
    this.files.compareWith(files);
    if (foldersReplaced(this.folders, folders)) this.files.requestRescan();
    this.folders = folders;
    this.listen();
  }

  private async report(changed: string[] | 'everything'): Promise<void> {
    try {
      if (!this.sweeper.isClosed) await this.handlers.onChange(changed);
    } catch (error) {
      await this.fail(error);
    }
  }

  private async fail(error: unknown): Promise<void> {
    if (this.sweeper.isClosed) return;
    try {
      await this.handlers.onError(error instanceof Error ? error : new Error(messageOf(error), { cause: error }));
    } catch {
      // There is nobody left to tell, and the host must not crash over it.
    }
  }
}
