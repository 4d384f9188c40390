import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Logger } from '@nestjs/common';
import { readSource } from '../../common/files/read-source.js';
import { deleteSource, writeSource } from '../files/write-source.js';
import type { Folder } from '../loading/folder.js';
import { pathInLibrary } from '../loading/local-paths.js';
import { DELETED, hashOfFile, NEVER_STORED, type FileTable } from '../../store/file-table.js';

/** The hash that each file had when this disk last agreed with the store. It tells an edit from a stale copy. */
const AGREED_FILE = '.fluid-script-cluster.json';

/** Keeps one replica's user library in step with the store's. Call it only from `Libraries.inTurn`. */
export class SharedLibrary {
  private mayHaveChanged = true;
  private agreed = new Map<string, string>();
  private version: number | undefined;

  constructor(
    private readonly folder: Folder,
    private readonly files: FileTable,
    /** Loads files that another replica has changed. */
    private readonly adopt: (paths: string[]) => Promise<void>,
    private readonly maxBytes: number,
    private readonly logger: Logger,
  ) {}

  /** Makes the next `sync` compare the folder, even if the store has not changed. */
  markChanged(): void {
    this.mayHaveChanged = true;
  }

  async sync(): Promise<void> {
    const version = await this.files.version();
    if (version === this.version && !this.mayHaveChanged) return;
    this.version = undefined;
    this.mayHaveChanged = false;
    // Read each time: a folder that was emptied has lost it too, and is then filled again, not taken for deletions.
    const before = await this.readAgreed();
    this.agreed = new Map(before);
    const stored = await this.files.hashes();
    const loaded = this.loadedTexts();
    const pulled: string[] = [];
    try {
      for (const path of new Set([...stored.keys(), ...loaded.keys()])) {
        if (await this.reconcile(path, stored.get(path) ?? NEVER_STORED, loaded.get(path))) pulled.push(path);
      }
      this.version = version;
    } finally {
      if ([...this.agreed].some(([path, hash]) => before.get(path) !== hash)) await this.writeAgreed();
      if (pulled.length > 0) await this.adopt(pulled);
    }
  }

  /** Stores a save or a delete before the disk has it. False when another replica has changed those files first. */
  publish(changes: [path: string, text: string | null][]): Promise<boolean> {
    this.mayHaveChanged = true;
    return this.files.write(
      changes.map(([path, text]) => ({ path, text, replaces: this.agreed.get(path) ?? NEVER_STORED })),
    );
  }

  /** Once the disk has what was published. */
  async agree(changes: [path: string, text: string | null][]): Promise<void> {
    for (const [path, text] of changes) this.agreed.set(path, hashOfFile(text));
    // The save has happened, and the next sync meets the fault again and reports it.
    await this.writeAgreed().catch(() => {});
  }

  /** True when it has changed the disk. `loaded` is undefined for a file that no script has read. */
  private async reconcile(path: string, stored: string, loaded: string | undefined): Promise<boolean> {
    const agreed = this.agreed.get(path) ?? NEVER_STORED;
    const exists = loaded !== undefined || existsSync(join(this.folder.root, path));
    if (stored === agreed && (loaded === undefined ? exists || isAbsent(stored) : hashOfFile(loaded) === stored))
      return false;

    const text = this.textOnDisk(path);
    // The watcher has yet to report it, and it may be half written.
    if (text === undefined || (loaded !== undefined && loaded !== text)) {
      this.mayHaveChanged = true;
      return false;
    }
    const local = text === null && isAbsent(agreed) ? agreed : hashOfFile(text);
    // A deletion leaves a mark, so a store that knows nothing of the file is a new or an emptied one.
    if (local === stored || stored === agreed || stored === NEVER_STORED) {
      if (local === stored || (await this.files.write([{ path, text, replaces: stored }])))
        this.agreed.set(path, local);
      return false;
    }
    if (local !== agreed && text !== null) await this.keepConflictCopy(path, text);
    const newest = await this.files.text(path);
    await (newest === null ? deleteSource(this.folder.root, path) : writeSource(this.folder.root, path, newest));
    this.agreed.set(path, hashOfFile(newest));
    return true;
  }

  private async keepConflictCopy(path: string, text: string): Promise<void> {
    const copy = `${path}.conflict-${hashOfFile(text).slice(0, 8)}`;
    await writeSource(this.folder.root, copy, text);
    this.logger.warn(
      `${path} was changed both on this disk and in the cluster. The cluster's text is used, and this disk's is kept as ${copy}.`,
    );
  }

  /** The scripts and their helpers, as they were last loaded. */
  private loadedTexts(): Map<string, string> {
    const texts = new Map<string, string>();
    for (const { file, latest } of this.folder.entries.values()) {
      for (const [name, text] of [[file, latest!.text] as const, ...latest!.dependencies]) {
        const path = pathInLibrary(this.folder.root, name);
        if (path !== undefined && text !== undefined) texts.set(path, text);
      }
    }
    return texts;
  }

  /** Null for no file, and undefined for one that cannot be read. */
  private textOnDisk(path: string): string | null | undefined {
    const read = readSource(join(this.folder.root, path), this.maxBytes);
    if (read === undefined) return null;
    return 'text' in read ? read.text : undefined;
  }

  private readAgreed(): Promise<Map<string, string>> {
    return readFile(join(this.folder.root, AGREED_FILE), 'utf8')
      .then((text) => new Map(JSON.parse(text) as [string, string][]))
      .catch(() => new Map());
  }

  private writeAgreed(): Promise<void> {
    return writeSource(this.folder.root, AGREED_FILE, JSON.stringify([...this.agreed]));
  }
}

function isAbsent(hash: string): boolean {
  return hash === DELETED || hash === NEVER_STORED;
}
