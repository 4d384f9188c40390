import { getOrAdd } from '../../common/collections.js';
import type { SourceText } from '../../common/files/decode.js';
import { readSource } from '../../common/files/read-source.js';
import type { Problem } from '../../common/problem.js';
import type { Warning } from '../../script/warnings/warning.js';
import type { JsonModule, Program } from '../../execution/program.js';

/** The text of each file that a load looked for, or undefined where there was none that could be read. */
export type Dependencies = Map<string, string | undefined>;

export interface LinkedHelper {
  module: Program | JsonModule | undefined;
  problems: Problem[];
  warnings: Warning[];
  dependencies: Dependencies;
}

/** What the scripts of one reload share, so that they all see the same text of a helper and link it once. */
export class SourceBatch {
  readonly helpers = new Map<string, LinkedHelper>();
  private readonly reads = new Map<string, SourceText | undefined>();

  /** A preview is for source that nobody has approved. It loads no package, so its scripts are to read, not to run. */
  constructor(
    readonly maxBytes: number,
    readonly isPreview: boolean,
  ) {}

  read(file: string): SourceText | undefined {
    return getOrAdd(this.reads, file, () => readSource(file, this.maxBytes));
  }

  /** Stands in for whatever the file holds now. */
  pin(file: string, text: string): void {
    this.reads.set(file, { text });
  }

  textOf(file: string): string | undefined {
    const read = this.read(file);
    return read && 'text' in read ? read.text : undefined;
  }

  hasChanged(dependencies: Dependencies): boolean {
    return [...dependencies].some(([file, text]) => this.textOf(file) !== text);
  }
}
