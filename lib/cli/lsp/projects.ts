import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { appRootAbove } from '../../library/files/enclosing-folders.js';
import type { TypedProject } from '../../library/language/typed/typed-project.js';
import { watchFolder } from '../../library/files/watch-folder.js';
import { messageOf } from '../../common/errors.js';
import type { Editor } from './editor.js';
import type { OpenScript, Workspace } from './workspace.js';

/** One TypeScript project for each app that has a script open. */
export class Projects {
  /** For a client that does not report changes on disk. */
  onDiskChange?: () => void;
  private readonly opened = new Map<string, Promise<TypedProject | undefined>>();
  private readonly watched = new Set<string>();
  private readonly stale = new Set<string>();

  constructor(
    private readonly workspace: Workspace,
    private readonly editor: Editor,
  ) {}

  /** Gives undefined without TypeScript, or when it fails: the answers that need no types are then used. */
  async ask<T>(script: OpenScript, question: (project: TypedProject) => T): Promise<T | undefined> {
    const root = appRootAbove(script.library);
    const isStale = this.stale.delete(root);
    // What was missing may have been installed since.
    if (isStale && !(await this.opened.get(root))) this.opened.delete(root);
    if (!this.opened.has(root)) this.opened.set(root, this.open(root));
    try {
      const project = await this.opened.get(root);
      if (isStale) project?.refresh();
      return project && question(project);
    } catch (error) {
      this.editor.logFault(error);
      return undefined;
    }
  }

  /** The work waits for the next question, so a burst of changes costs one reading. */
  markStale(): void {
    for (const root of this.opened.keys()) this.stale.add(root);
  }

  closeAll(): void {
    for (const opening of this.opened.values()) opening.then((project) => project?.close()).catch(this.editor.logFault);
    this.opened.clear();
    this.stale.clear();
  }

  private async open(root: string): Promise<TypedProject | undefined> {
    await this.watch(root).catch(this.editor.logFault);
    const project = await import('../../library/language/typed/typed-project.js')
      .then((typed) => typed.TypedProject.open(root, this.workspace.tsconfigFor(root)))
      .catch((error: unknown) => ({ missing: `TypeScript cannot check scripts: ${messageOf(error)}` }));
    if (!('missing' in project)) return project;
    this.editor.warnOnce(project.missing);
    return undefined;
  }

  private async watch(root: string): Promise<void> {
    // Without a package.json the root is no app, and may be as large as a home folder.
    if (!this.onDiskChange || this.watched.has(root) || !existsSync(join(root, 'package.json'))) return;
    this.watched.add(root);
    await watchFolder(root, { onChange: this.onDiskChange, onError: this.editor.logFault });
  }
}
