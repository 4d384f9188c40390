import type { OverrideSource, Setting } from '../script/descriptor/overrides.js';
import type { MountedScript } from './script.js';

type ValueSource = OverrideSource | 'header' | 'default';

/** What set each value of a script. */
export interface ValueSources extends Record<Exclude<Setting, 'enabled'>, ValueSource> {
  enabled: ValueSource | 'switch';
  /** What set the default of each parameter. */
  params: Record<string, ValueSource>;
}

const written = (isWritten: boolean): ValueSource => (isWritten ? 'header' : 'default');

export function sourcesOf(script: MountedScript): ValueSources {
  const { header, overrides, security, exclusion, state } = script;
  const { access, runAs } = (script.original ?? script).overrides;
  const { triggers } = header;
  const isSwitched = exclusion === undefined && state.switchedOn !== undefined;
  return {
    enabled: isSwitched ? 'switch' : (overrides.enabled ?? written(header.disabled || header.profiles.length > 0)),
    schedule: overrides.schedule ?? written(triggers.some(({ kind }) => kind === 'schedule')),
    startupOrder:
      overrides.startupOrder ?? written(triggers.some((item) => item.kind === 'startup' && item.order !== undefined)),
    timeout: overrides.timeout ?? written(header.timeoutMs !== undefined),
    transactionAttribute: overrides.transactionAttribute ?? written(header.transaction !== undefined),
    access: access ?? written(security.access !== undefined),
    runAs: runAs ?? written(security.runAs !== undefined),
    interceptors: overrides.interceptors ?? written(header.interceptors.length > 0),
    excludeDefaultInterceptors: overrides.excludeDefaultInterceptors ?? written(header.excludeDefaultInterceptors),
    params: Object.fromEntries(
      header.params.map((param) => [
        param.name,
        overrides.params?.get(param.name) ?? written(param.default !== undefined),
      ]),
    ),
  };
}
