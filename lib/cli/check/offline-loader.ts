import type { ScriptBinder } from '../../script/injection/binder.js';
import { ScriptLoader } from '../../library/loading/script-loader.js';
import { DEFAULT_LIMITS } from '../../execution/limits.js';

/** Objects to no injection and loads no package: only the app knows those. */
const NO_APP: ScriptBinder = {
  bind: async () => ({ bindings: [], interceptors: [], classes: [], findings: [] }),
  defaultInterceptors: async () => [],
  importModule: () => Promise.reject(new Error('A script that is being checked cannot run.')),
};

/** The boot's own loader, for all that it finds without an app. */
export function applessLoader(profile: string, maxBytes = DEFAULT_LIMITS.sourceBytes): ScriptLoader {
  return new ScriptLoader(NO_APP, profile, maxBytes);
}
