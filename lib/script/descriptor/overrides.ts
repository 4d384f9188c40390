/** What set a value in place of the header. */
export type OverrideSource = 'environment' | 'profile' | 'descriptor';

export type Setting =
  | 'enabled'
  | 'schedule'
  | 'startupOrder'
  | 'timeout'
  | 'transactionAttribute'
  | 'access'
  | 'runAs'
  | 'interceptors'
  | 'excludeDefaultInterceptors';

/** The values of a script that are not its header's. */
export type Overrides = { [Name in Setting]?: OverrideSource } & { params?: Map<string, OverrideSource> };
