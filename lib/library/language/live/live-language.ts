import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Mutex } from '../../../common/mutex.js';
import { hasTypeSyntax } from '../../../script/compiler/analyse.js';
import type { Header } from '../../../script/header/header.js';
import { parseHeader } from '../../../script/header/parse-header.js';
import type { HostContainer } from '../../../script/injection/host-container.js';
import type { Resources } from '../../../script/injection/resolvers/resolver.js';
import { InvalidScriptNameError, LibraryWriteError, ScriptLoadError } from '../../../common/errors.js';
import { normalizeText } from '../../../common/problem.js';
import { describeParam, type ParamInfo } from '../../../execution/script-info.js';
import type { Script } from '../../../execution/script.js';
import type { Completions, Diagnostic, Hover } from '../answers.js';
import type { Catalogue } from '../catalogue.js';
import { complete, hover } from '../complete.js';
import { diagnosticsOf, remark } from '../diagnostics.js';
import type { TypedProject } from '../typed/typed-project.js';
import type { Question } from '../typed/worker.js';
import { LiveCatalogue } from './live-catalogue.js';
import { withinTimeLimit } from './time-limit.js';
import { TypedProcess } from './typed-process.js';

const MAX_CHECKED_LENGTH = 100_000;
const UNCHECKED = 'This text is too long or too slow to check while you type. It is checked when you run or save it.';

interface LanguageParts {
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

/** It has a script when the text loads. */
type Diagnosed = Pick<Checked, 'diagnostics'> & { script?: Script };

/** Help with a script's text, from inside the running app. */
export class LiveLanguage {
  private readonly mutex = new Mutex();
  private readonly typed: TypedProcess;
  /** Why there are no types, until an editor has been told. */
  private pendingNotice: string | undefined;

  constructor(private readonly parts: LanguageParts) {
    this.typed = new TypedProcess(parts.library, (message) => parts.onTypesMissing((this.pendingNotice = message)));
  }

  close(): void {
    this.typed.close();
  }

  async complete(source: string, offset: number, scripts: Catalogue['scripts']): Promise<Completions> {
    const typed = await this.askTypes('complete', source, offset);
    if (typed) return typed;
    const nothing = { from: offset, to: offset, items: [] };
    return this.inTurn(() => withinTimeLimit(() => complete(source, offset, this.catalogue(scripts))) ?? nothing);
  }

  async hover(source: string, offset: number, scripts: Catalogue['scripts']): Promise<Hover | null> {
    const typed = await this.askTypes('hover', source, offset);
    if (typed) return typed;
    return this.inTurn(() => withinTimeLimit(() => hover(source, offset, this.catalogue(scripts))) ?? null);
  }

  /** Type errors are warnings here: they keep no script from running. */
  async check(source: string, name: string | undefined): Promise<Checked> {
    const { diagnostics, params, script } = await this.checkLoading(source, name);
    if (!script || diagnostics.length > 0) return { diagnostics, params };
    diagnostics.push(...diagnosticsOf(source, script.warnings, 'warning'));
    const typed = await this.askTypes('diagnostics', source, 0, name === undefined ? undefined : script.file);
    for (const found of typed ?? []) diagnostics.push({ ...found, severity: 'warning' });
    if (typed) return { diagnostics, params };
    // Shown once, for a script that injects something.
    if (this.pendingNotice === undefined || script.header.injections.length === 0) return { diagnostics, params };
    const notice = remark(source, 'info', this.pendingNotice);
    this.pendingNotice = undefined;
    return { diagnostics: [notice, ...diagnostics], params };
  }

  /** A text without a file stands at the top of the library, and its syntax tells its language. */
  private async askTypes<Method extends Question[0]>(
    method: Method,
    source: string,
    offset: number,
    file?: string,
  ): Promise<ReturnType<TypedProject[Method]> | undefined> {
    if (source.length > MAX_CHECKED_LENGTH || !this.typed.isAvailable()) return undefined;
    const isTyped = await this.inTurn(() =>
      withinTimeLimit(() => hasTypeSyntax(parseHeader(normalizeText(source)).body)),
    );
    if (isTyped === undefined) return undefined;
    file ??= join(this.parts.library, isTyped ? 'editor.ts' : 'editor.js');
    return this.typed.ask(method, file, source, offset);
  }

  private checkLoading(source: string, name: string | undefined): Promise<Diagnosed & Checked> {
    return this.inTurn(async () => {
      const header = withinTimeLimit(() => parseAhead(source));
      const params = header?.params.map(describeParam) ?? [];
      if (!header || source.length > MAX_CHECKED_LENGTH)
        return { diagnostics: [remark(source, 'info', UNCHECKED)], params };
      await nextTurn();
      return { ...(await this.diagnose(source, name)), params };
    });
  }

  private async diagnose(source: string, name: string | undefined): Promise<Diagnosed> {
    try {
      return { diagnostics: [], script: await this.parts.preview(source, name) };
    } catch (error) {
      if (error instanceof ScriptLoadError) return { diagnostics: diagnosticsOf(source, error.problems) };
      if (!(error instanceof InvalidScriptNameError || error instanceof LibraryWriteError)) throw error;
      // The text is checked even when it cannot be saved under this name.
      const { diagnostics } = await this.diagnose(source, undefined);
      return { diagnostics: [remark(source, 'error', error.message), ...diagnostics] };
    }
  }

  private catalogue(scripts: Catalogue['scripts']): Catalogue {
    return new LiveCatalogue(this.parts.container, this.parts.resources, scripts);
  }

  /** One at a time with the app's own work in between, so that a save never waits behind more than one check. */
  private inTurn<T>(work: () => T | Promise<T>): Promise<T> {
    return this.mutex.run(() => nextTurn().then(work));
  }
}

/** Does the parsing that the loader is about to do, where it can still be stopped. */
function parseAhead(source: string): Header {
  const { header, body } = parseHeader(normalizeText(source));
  if (source.length <= MAX_CHECKED_LENGTH) hasTypeSyntax(body);
  return header;
}
