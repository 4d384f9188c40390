import { join } from 'node:path';
import { ScriptLoadError } from '../../common/errors.js';
import { mount } from '../../execution/registry.js';
import type { MountedScript } from '../../execution/script.js';
import { ScriptState } from '../../execution/script-state.js';
import { givenText } from './given-text.js';
import type { ScriptLoader } from './script-loader.js';

const NAME = 'evaluation';
const SUMMARY = 'The source cannot be evaluated:';

/** Loads source text as a script of its own, outside the registry. It is read as TypeScript, and imports from `root`. */
export class EvaluationLoader {
  constructor(
    readonly root: string,
    private readonly loader: ScriptLoader,
  ) {}

  /** A preview loads no npm package, and is to be read and not run. */
  async load(source: string, isPreview = false): Promise<MountedScript> {
    const { root, loader } = this;
    const file = join(root, `<${NAME}>.ts`);
    const text = givenText(source, file, loader.maxBytes, SUMMARY);
    const { script, problems } = await loader.load({ root, file, text, defaultName: NAME }, loader.newBatch(isPreview));
    if (!script) throw new ScriptLoadError(SUMMARY, problems);
    const mounted = mount(script, new ScriptState(script.name));
    if (!isPreview)
      for (const { line, message } of script.warnings) mounted.state.logger.warn(`Line ${line}: ${message}`);
    return mounted;
  }
}
