import { createHash } from 'node:crypto';
import type { Entry, Folder } from '../loading/folder.js';
import { revisionOf } from '../runtime/revision.js';
import { keyOf } from '../runtime/script.js';
import type { NewAuditEntry, NewRevision } from '../store/records.js';
import type { Journal } from './journal.js';

type Recorded = Pick<NewRevision, 'script' | 'path' | 'revision'>;
type Version = Omit<NewRevision, 'author'>;

/**
 * Records each way in which the user library differs from its newest revisions. It compares, and does not count
 * events, so a save that the watcher reports too is one revision, and an edit that nobody saw is one as well.
 */
export class RevisionRecorder {
  private readonly recorded = new Map<string, Recorded>();
  private isAdopting = false;
  private editing: { key: string; author: string } | undefined;

  constructor(
    private readonly folder: Folder,
    private readonly journal: Journal,
    newest: Recorded[],
  ) {
    for (const version of newest) this.remember(version);
  }

  /** What `edit` does to the named script is the author's work. Any other change was made on disk. */
  async credit(name: string, author: string, edit: () => Promise<void>): Promise<void> {
    this.editing = { key: keyOf(name), author };
    try {
      await edit();
    } finally {
      this.editing = undefined;
    }
  }

  /** What `load` changes is another replica's edit, which that one has recorded. */
  async adopt(load: () => Promise<void>): Promise<void> {
    this.isAdopting = true;
    await load().finally(() => (this.isAdopting = false));
  }

  record(): void {
    const { editing } = this;
    const revisions = this.differences().map((version) => ({
      ...version,
      author: editing?.key === keyOf(version.script) ? editing.author : null,
    }));
    if (revisions.length === 0) return;
    for (const revision of revisions) this.remember(revision);
    if (this.isAdopting) return;
    this.journal.keep({ revisions, audit: revisions.filter(({ author }) => author === null).map(auditOfDiskEdit) });
  }

  private differences(): Version[] {
    const files = this.filesByName();
    const versions: Version[] = [];
    for (const [key, entry] of files) {
      const version = versionOf(entry);
      const before = this.recorded.get(key);
      if (version && (version.revision !== before?.revision || version.path !== before.path)) versions.push(version);
    }
    for (const [key, { script, path }] of this.recorded) {
      if (!files.has(key)) versions.push({ script, path, revision: null, source: null });
    }
    return versions;
  }

  /** Of two files that want one name, the one that has it counts. */
  private filesByName(): Map<string, Entry> {
    const files = new Map<string, Entry>();
    for (const entry of this.folder.entries.values()) {
      const key = keyOf(nameOf(entry));
      if (entry.active || !files.has(key)) files.set(key, entry);
    }
    return files;
  }

  private remember({ script, path, revision }: Recorded): void {
    if (revision === null) this.recorded.delete(keyOf(script));
    else this.recorded.set(keyOf(script), { script, path, revision });
  }
}

const nameOf = ({ active, latest }: Entry): string => active?.name ?? latest!.name;

/** A text that does not load is someone's work too. A file that cannot be read has no version. */
function versionOf(entry: Entry): Version | undefined {
  const { script, text } = entry.latest!;
  if (text === undefined) return undefined;
  // As `revisionOf` does, so that a script which stops loading for want of a provider gets no new revision.
  const revision = script ? revisionOf(script) : createHash('sha256').update(`${text.length}:${text}`).digest('hex');
  return { script: nameOf(entry), path: entry.path, revision, source: text };
}

function auditOfDiskEdit({ script, revision }: NewRevision): NewAuditEntry {
  const detail = revision === null ? 'on disk' : `revision ${revision}, on disk`;
  return { actor: null, action: revision === null ? 'delete' : 'save', outcome: 'allowed', script, detail };
}
