import type { TransactionAttribute } from '../header/header.js';
import type { ResourceEntry } from '../injection/resolvers/resolver.js';

export type ScheduleSetting = string | { cron: string; zone?: string };

/** What a descriptor says of a script, in place of its header. */
export interface ScriptSettings {
  enabled?: boolean;
  /** Replaces every `@Schedule`. Without a zone, it keeps that of the first one. */
  schedule?: ScheduleSetting | ScheduleSetting[];
  startupOrder?: number;
  /** A text such as `"30s"`, or `"none"`. */
  timeout?: string;
  transactionAttribute?: TransactionAttribute;
  rolesAllowed?: string[];
  permitAll?: true;
  denyAll?: true;
  runAs?: string;
  /** The class names of providers. */
  interceptors?: string[];
  excludeDefaultInterceptors?: boolean;
  /** Defaults of parameters. */
  params?: Record<string, unknown>;
}

export interface DescriptorSection {
  resources?: Record<string, ResourceEntry>;
  /** For a role that headers name, the app's own roles that count as it too. */
  roles?: Record<string, string[]>;
  /** By name, where `*` stands for any characters. */
  scripts?: Record<string, ScriptSettings>;
}

export interface Descriptor extends DescriptorSection {
  profiles?: Record<string, DescriptorSection>;
}
