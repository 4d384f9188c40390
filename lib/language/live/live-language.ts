import { setImmediate as nextTurn } from 'node:timers/promises';
import { hasTypeSyntax } from '../../compiler/analyse.js';
import type { Header } from '../../header/header.js';
import { parseHeader } from '../../header/parse-header.js';
import type { HostContainer } from '../../injection/host-container.js';
import type { Resources } from '../../injection/resolvers/resolver.js';
import { InvalidScriptNameError, LibraryWriteError, ScriptLoadError } from '../../problems/errors.js';
import { normalizeText } from '../../problems/problem.js';
import { describeParam, type ParamInfo } from '../../runtime/script-info.js';
import type { Script } from '../../runtime/script.js';
import type { Completions, Diagnostic, Hover } from '../answers.js';
import type { Catalogue } from '../catalogue.js';
import { complete, hover } from '../complete.js';
import { diagnosticsOf, remark } from '../diagnostics.js';
import { LiveCatalogue } from './live-catalogue.js';
import { withinTimeLimit } from './time-limit.js';
import { TypedThread } from './typed-thread.js';

const LONGEST_CHECKED = 100_000;
const UNCHECKED = 'This text is too long or too slow to check while you type. It is checked when you run or save it.';

export interface LanguageParts {
  container: HostContainer;
  resources: Resources;
  /** Where a text in the editor imports from. */
  library: string;
  onTypesMissing(message: string): void;
  /** Loads text without running it or its packages: as a save of `name` would, or else as an evaluation. */
  preview(source: string, name: string | undefined): Promise<Script>;
}

export interface Checked {
  diagnostics: Diagnostic[];
  params: ParamInfo[];
}

/** Help with a script's text, from inside the running app. */
export class LiveLanguage {
  private queue: Promise<unknown> = Promise.resolve();

  private readonly typed: TypedThread;

  constructor(private readonly parts: LanguageParts) {
    this.typed = new TypedThread(parts.library, parts.onTypesMissing);
  }

  close(): Promise<void> {
    return this.typed.close();
  }

  async complete(source: string, offset: number, scripts: Catalogue['scripts']): Promise<Completions> {
    const typed = await this.typed.ask('complete', source, offset);
    if (typed) return typed;
    const nothing = { from: offset, to: offset, items: [] };
    return this.inTurn(() => withinTimeLimit(() => complete(source, offset, this.catalogue(scripts))) ?? nothing);
  }

  async hover(source: string, offset: number, scripts: Catalogue['scripts']): Promise<Hover | null> {
    const typed = await this.typed.ask('hover', source, offset);
    if (typed) return typed;
    return this.inTurn(() => withinTimeLimit(() => hover(source, offset, this.catalogue(scripts))) ?? null);
  }

  /** Type errors are warnings here: they keep no script from running. */
  async check(source: string, name: string | undefined): Promise<Checked> {
    const { diagnostics, params } = await this.checkLoading(source, name);
    const typed = diagnostics.length === 0 ? await this.typed.ask('diagnostics', source) : undefined;
    return { diagnostics: typed?.map((found) => ({ ...found, severity: 'warning' })) ?? diagnostics, params };
  }

  private checkLoading(source: string, name: string | undefined): Promise<Checked> {
    return this.inTurn(async () => {
      const header = withinTimeLimit(() => rehearse(source));
      const params = header?.params.map(describeParam) ?? [];
      if (!header || source.length > LONGEST_CHECKED)
        return { diagnostics: [remark(source, 'info', UNCHECKED)], params };
      await nextTurn();
      return { diagnostics: await this.diagnose(source, name), params };
    });
  }

  private async diagnose(source: string, name: string | undefined): Promise<Diagnostic[]> {
    try {
      await this.parts.preview(source, name);
      return [];
    } catch (error) {
      if (error instanceof ScriptLoadError) return diagnosticsOf(source, error.problems);
      if (!(error instanceof InvalidScriptNameError || error instanceof LibraryWriteError)) throw error;
      // The text deserves its check even when it cannot be saved under this name.
      return [remark(source, 'error', error.message), ...(await this.diagnose(source, undefined))];
    }
  }

  private catalogue(scripts: Catalogue['scripts']): Catalogue {
    return new LiveCatalogue(this.parts.container, this.parts.resources, scripts);
  }

  /** One at a time with the app's own work in between, so that a save never waits behind more than one check. */
  private inTurn<T>(work: () => T | Promise<T>): Promise<T> {
    const result = this.queue.then(() => nextTurn()).then(work);
    this.queue = result.then(
      () => {},
      () => {},
    );
    return result;
  }
}

/** Does the parsing that the loader is about to do, where it can still be stopped. */
function rehearse(source: string): Header {
  const { header, body } = parseHeader(normalizeText(source));
  if (source.length <= LONGEST_CHECKED) hasTypeSyntax(body);
  return header;
}
