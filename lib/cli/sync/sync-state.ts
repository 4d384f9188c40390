import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { readSource } from '../../common/files/read-source.js';
import { writeSource } from '../../library/files/write-source.js';
import { CliError } from '../exit.js';
import { MAX_FILE_BYTES } from '../read-text.js';

export const STATE_FILE = '.fluid-script-sync.json';

interface SyncedScript {
  /** The hash of the text that both sides last had. */
  base?: string;
  /** The hash of a text that was pushed for approval. */
  proposed?: string;
}

const hashOf = (text: string): string => createHash('sha256').update(text).digest('hex');

/** What a folder last exchanged with an app, which tells whose side has changed since. */
export class SyncState {
  private readonly entries: Record<string, SyncedScript | undefined>;

  constructor(
    readonly root: string,
    private readonly app: string,
    private readonly isDryRun: boolean,
  ) {
    this.entries = readEntries(join(root, STATE_FILE));
  }

  has(name: string): boolean {
    return this.entry(name).base !== undefined;
  }

  isBase(name: string, text: string): boolean {
    return this.entry(name).base === hashOf(text);
  }

  /** Whether the app got this text from this folder, or gave it. */
  knows(name: string, text: string): boolean {
    return this.isBase(name, text) || this.entry(name).proposed === hashOf(text);
  }

  async record(name: string, text: string): Promise<void> {
    if (!this.isBase(name, text)) await this.write(name, { base: hashOf(text) });
  }

  recordProposal(name: string, text: string): Promise<void> {
    return this.write(name, { ...this.entry(name), proposed: hashOf(text) });
  }

  private key(name: string): string {
    return `${this.app} ${name.toLowerCase()}`;
  }

  private entry(name: string): SyncedScript {
    return this.entries[this.key(name)] ?? {};
  }

  private async write(name: string, entry: SyncedScript): Promise<void> {
    if (this.isDryRun) return;
    this.entries[this.key(name)] = entry;
    await writeSource(this.root, STATE_FILE, `${JSON.stringify(this.entries, null, 2)}\n`);
  }
}

function readEntries(file: string): Record<string, SyncedScript> {
  const source = readSource(file, MAX_FILE_BYTES);
  if (!source) return {};
  try {
    return { ...(JSON.parse('text' in source ? source.text : '') as Record<string, SyncedScript>) };
  } catch {
    throw new CliError(`${file} cannot be read as JSON. Delete it: scripts that differ will then count as conflicts.`);
  }
}
