import { resolve } from 'node:path';
import { isText, must, type Field } from '../common/validation.js';
import { DIALECTS, IN_MEMORY } from '../store/database/dialects.js';
import { DEFAULT_RETENTION, type StoreSettings } from '../store/settings.js';
import type { FluidScriptOptions } from './options.js';
import { defined, objectRule, refuse, shape } from './rules.js';

const DEFAULT_FILE = '.fluid-script/store.sqlite';
const EXAMPLE = `{ type: 'better-sqlite3', database: '${DEFAULT_FILE}' }`;
const EXPECTED = `the options of a TypeORM data source, such as ${EXAMPLE}`;

export const storeRule = objectRule(EXPECTED, (value, path) => {
  if ('createQueryRunner' in value) refuse(path, `must be ${EXPECTED}.`);
  const types = Object.keys(DIALECTS);
  if (!types.includes(value.type as string)) refuse(`${path}.type`, `must be one of ${types.join(', ')}.`);
  if (value.type === 'better-sqlite3' && !isText(value.database)) {
    refuse(`${path}.database`, `must be the path of a file, as in ${EXAMPLE}.`);
  }
});

export const retentionRule = shape({
  runDays: amount('a number of days', Number.isFinite),
  auditDays: amount('a number of days', Number.isFinite),
  maxRuns: amount('a whole number', Number.isSafeInteger),
});

function amount(kind: string, isOfKind: (value: unknown) => boolean): Field {
  return must(`${kind} above 0, or Infinity`, (value) => value === Infinity || (isOfKind(value) && Number(value) > 0));
}

export function storeSettings({ store, http, retention }: FluidScriptOptions): StoreSettings | undefined {
  if (!store && !http) return undefined;
  const given = store ?? { type: 'better-sqlite3', database: DEFAULT_FILE };
  const isFile = given.type === 'better-sqlite3' && given.database !== IN_MEMORY;
  return {
    options: isFile ? { ...given, database: resolve(given.database) } : given,
    isExplicit: store !== undefined,
    retention: { ...DEFAULT_RETENTION, ...defined(retention) },
  };
}
