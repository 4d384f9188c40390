import type { ScriptBinder } from '../../script/injection/binder.js';
import { ScriptLoader } from '../../library/loading/script-loader.js';
import { DEFAULT_LIMITS } from '../../execution/limits.js';

/** Accepts every injection and loads no package: only the app can check those. */
const NO_APP: ScriptBinder = {
  bind: async () => ({ bindings: [], interceptors: [], classes: [], findings: [] }),
  defaultInterceptors: async () => [],
  hasDataSource: () => true,
  importModule: () => Promise.reject(new Error('A script that is being checked cannot run.')),
};

/** The loader that the app uses at boot, limited to what it can check without an app. */
export function offlineLoader(profile: string, maxBytes = DEFAULT_LIMITS.sourceBytes): ScriptLoader {
  return new ScriptLoader(NO_APP, profile, maxBytes);
}
