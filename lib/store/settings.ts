import type { DataSourceOptions } from 'typeorm';

export interface Retention {
  runDays: number;
  auditDays: number;
  maxRuns: number;
}

export const DEFAULT_RETENTION: Retention = { runDays: 30, auditDays: 365, maxRuns: 1_000_000 };

export interface StoreSettings {
  options: DataSourceOptions;
  /** Whether the app named the store itself, and so can be trusted to keep it between deployments. */
  isExplicit: boolean;
  retention: Retention;
}
