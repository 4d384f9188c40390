import { createHash } from 'node:crypto';
import type { ScriptFile, Folder } from '../loading/folder.js';
import { revisionOf } from '../../execution/revision.js';
import { keyOf } from '../../execution/script.js';
import type { NewAuditEntry, NewRevision } from '../../store/records.js';
import type { EditLogWriter } from './edit-log-writer.js';

type Recorded = Pick<NewRevision, 'script' | 'path' | 'revision'>;
type Version = Omit<NewRevision, 'author'>;

/**
 * Records each way in which the user library differs from its newest revisions. It compares, and does not count
 * events, so a save that the watcher reports too is one revision, and an edit that nobody saw is one as well.
 */
export class RevisionRecorder {
  private readonly recorded = new Map<string, Recorded>();
  private readonly filesByName = new Map<string, Set<ScriptFile>>();
  private readonly filedAs = new WeakMap<ScriptFile, string | undefined>();
  private isAdopting = false;
  private editing: { key: string; author: string } | undefined;

  constructor(
    private readonly folder: Folder,
    private readonly editLog: EditLogWriter,
    newest: Recorded[],
  ) {
    for (const version of newest) this.remember(version);
  }

  /** What `edit` does to the named script is the author's work. Any other change was made on disk. */
  async attribute(name: string, author: string, edit: () => Promise<void>): Promise<void> {
    this.editing = { key: keyOf(name), author };
    await edit().finally(() => (this.editing = undefined));
  }

  /** What `load` changes is another replica's edit, which that one has recorded. */
  async adopt(load: () => Promise<void>): Promise<void> {
    this.isAdopting = true;
    await load().finally(() => (this.isAdopting = false));
  }

  /** Compares the whole library, which `record` then relies on. */
  recordAll(): void {
    this.record([...this.folder.entries.values()], [...this.recorded.keys()]);
  }

  record(changed: ScriptFile[], otherKeys: string[] = []): void {
    const { editing } = this;
    const keys = new Set([...changed.flatMap((entry) => this.refile(entry)), ...otherKeys]);
    const revisions = this.differences(keys).map((version) => ({
      ...version,
      author: editing?.key === keyOf(version.script) ? editing.author : null,
    }));
    if (revisions.length === 0) return;
    for (const revision of revisions) this.remember(revision);
    if (this.isAdopting) return;
    this.editLog.enqueue({ revisions, audit: revisions.filter(({ author }) => author === null).map(auditOfDiskEdit) });
  }

  private differences(keys: Set<string>): Version[] {
    const [versions, deletions]: [Version[], Version[]] = [[], []];
    for (const key of keys) {
      const files = [...(this.filesByName.get(key) ?? [])];
      // Of two files that want one name, the one that has it counts.
      const entry = files.find(({ active }) => active) ?? files[0];
      const version = entry && versionOf(entry);
      const before = this.recorded.get(key);
      if (version && (version.revision !== before?.revision || version.path !== before.path)) versions.push(version);
      if (!entry && before) deletions.push({ ...before, revision: null, source: null });
    }
    return [...versions, ...deletions];
  }

  /** Files the entry under its present name. Gives the names that it had and has. */
  private refile(entry: ScriptFile): string[] {
    const [before, now] = [this.filedAs.get(entry), entry.latest && keyOf(nameOf(entry))];
    if (before !== undefined && before !== now) {
      const files = this.filesByName.get(before)!;
      files.delete(entry);
      if (files.size === 0) this.filesByName.delete(before);
    }
    if (now !== undefined) this.filesByName.set(now, (this.filesByName.get(now) ?? new Set()).add(entry));
    this.filedAs.set(entry, now);
    return [before, now].filter((key) => key !== undefined);
  }

  private remember({ script, path, revision }: Recorded): void {
    if (revision === null) this.recorded.delete(keyOf(script));
    else this.recorded.set(keyOf(script), { script, path, revision });
  }
}

const nameOf = ({ active, latest }: ScriptFile): string => active?.name ?? latest!.name;

/** A text that does not load is recorded too. A file that cannot be read has no version. */
function versionOf(entry: ScriptFile): Version | undefined {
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
