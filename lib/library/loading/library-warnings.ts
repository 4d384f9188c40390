import { extname, join } from 'node:path';
import type { Logger } from '@nestjs/common';
import { counted } from '../../common/counted.js';
import { fileProblem, formatLabelled } from '../../common/problem.js';
import { keyOf, type Script } from '../../execution/script.js';
import { misorderedStartups, STARTUP_ORDER } from '../../script/warnings/startup-order.js';
import { ownWarning, toWarnings, type Warning } from '../../script/warnings/warning.js';
import type { Folder } from './folder.js';

/** For each load or reload. */
const MAX_LOGGED = 20;

/** Gathers the warnings of the libraries' files, adds those that no one script can tell, and logs the new ones. */
export class LibraryWarnings {
  private byText = new Map<string, Warning>();

  constructor(
    private readonly folders: Folder[],
    private readonly logger: Pick<Logger, 'warn'>,
  ) {}

  /** A helper's warning is there once, however many scripts import it. */
  get all(): Warning[] {
    return [...this.byText.values()];
  }

  update(): void {
    const scripts = this.folders.flatMap(({ entries }) => [...entries.values()].flatMap(({ active }) => active ?? []));
    markStartupOrder(scripts);
    const all = [
      ...this.folders.flatMap(misnamedFiles),
      ...scripts.flatMap(({ warnings }) => warnings.map(ownWarning)),
    ];
    const known = this.byText;
    this.byText = new Map(all.map((warning) => [formatLabelled(warning, ` ${warning.code}:`), warning]));
    const fresh = [...this.byText.keys()].filter((text) => !known.has(text));
    for (const text of fresh.slice(0, MAX_LOGGED)) this.logger.warn(text);
    if (fresh.length <= MAX_LOGGED) return;
    this.logger.warn(`And ${counted(fresh.length - MAX_LOGGED, 'more warning')}. Run fluid-script check to see all.`);
  }
}

function markStartupOrder(scripts: Script[]): void {
  // The user library comes last, so an override takes the place of its original.
  const running = new Map(scripts.map((script) => [keyOf(script.name), script]));
  const found = misorderedStartups([...running.values()].filter(({ exclusion }) => !exclusion));
  for (const script of scripts) {
    const { file, text, warnings } = script;
    const stale = warnings.findIndex(({ code }) => code === STARTUP_ORDER);
    if (stale >= 0) warnings.splice(stale, 1);
    if (found.has(script)) warnings.push(...toWarnings(file, text, [found.get(script)!]));
  }
}

function misnamedFiles({ root, misnamed }: Folder): Warning[] {
  return [...misnamed].map((path) => {
    const message = `This file is not loaded, because its extension has capitals. End it in ${extname(path).toLowerCase()}.`;
    return { ...fileProblem(join(root, path), message), code: 'EXTENSION_CASE' };
  });
}
