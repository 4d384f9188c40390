import { parseDuration } from '../script/header/duration.js';
import type { LibrarySettings } from '../library/loading/libraries.js';
import { isRecord } from '../common/results/shapes.js';
import { flag, isText, must, type Field } from '../common/validation.js';
import { DEFAULT_LIMITS, DEFAULT_TIMEOUT_MS } from '../execution/limits.js';
import type { PipelineSettings } from '../execution/pipeline.js';
import { assertSharedStore, clusterRule } from './cluster-option.js';
import { deploymentFor } from './descriptor-option.js';
import {
  DEFAULT_PERMISSIONS,
  httpRule,
  httpSettings,
  joinHttp,
  type HttpOptions,
  type HttpSettings,
} from './http-option.js';
import { libraryFolders } from './library-folders.js';
import type { FluidScriptOptions, TriggerSwitches } from './options.js';
import { resourceEntry } from './resource-rule.js';
import { checkOption, defined, recordOf, shape, text } from './rules.js';
import { retentionRule, storeRule, storeSettings } from './store-option.js';

const DEFAULT_SHUTDOWN_GRACE_MS = 3000;

export const SETTINGS = Symbol('FluidScriptSettings');

/** The options, checked and with every default filled in. */
export interface Settings extends LibrarySettings, PipelineSettings {
  packages: NonNullable<FluidScriptOptions['packages']>;
  resources: NonNullable<FluidScriptOptions['resources']>;
  interceptors: NonNullable<FluidScriptOptions['interceptors']>;
  profile: string;
  cluster: FluidScriptOptions['cluster'];
  shutdownGraceMs: number;
  lacksDefaultLibrary: boolean;
  triggers: TriggerSwitches;
  store: ReturnType<typeof storeSettings>;
  http: HttpSettings | undefined;
}

/** As the routes see them, which exist only with the `http` option. */
export type SettingsWithHttp = Settings & { http: HttpSettings };

const triggerKinds = shape({ startup: flag, schedule: flag, events: flag, queues: flag });
const count = must('a whole number above 0', (value) => Number.isSafeInteger(value) && (value as number) > 0);

const RULES: Record<keyof FluidScriptOptions, Field> = {
  appLibrary: must('a folder or a list of folders', (value) => [value].flat().every(isText)),
  userLibrary: text,
  watch: flag,
  packages: recordOf(must('an object or a module specifier', (value) => isText(value) || Object(value) === value)),
  resources: recordOf(resourceEntry),
  profile: text,
  cluster: clusterRule,
  shutdownGrace: must(
    'milliseconds above 0, or a text such as "30s"',
    (value) => millisecondsOf(value) > 0 && millisecondsOf(value) < 2 ** 31,
  ),
  descriptor: must('the path of a file, or a plain object', (value) => isText(value) || isPlainObject(value)),
  interceptors: must(
    'a list of classes',
    (value) => Array.isArray(value) && value.every((item) => typeof item === 'function'),
  ),
  triggers: {
    expected: 'true, false or an object such as { schedule: false }',
    read: (value, path) => (isRecord(value) ? triggerKinds : flag).read(value, path),
  },
  timeout: must('milliseconds above 0, a text such as "30s", or "none"', (value) => millisecondsOf(value) > 0),
  limits: shape({
    ...Object.fromEntries(Object.keys(DEFAULT_LIMITS).map((name) => [name, count])),
    heapShare: must('a number above 0 and at most 1', (value) => typeof value === 'number' && value > 0 && value <= 1),
  }),
  store: storeRule,
  retention: retentionRule,
  http: httpRule,
};

/** `httpBeside` is the `http` that stands beside the factory of `forRootAsync`. */
export async function resolveSettings(options: FluidScriptOptions = {}, httpBeside?: HttpOptions): Promise<Settings> {
  checkOption(shape(RULES), options);
  assertSharedStore(options);
  const httpOptions = joinHttp(httpBeside, options.http);
  const http = httpOptions && httpSettings(httpOptions);
  const { appLibraries, userLibrary } = libraryFolders(options);
  const isOn = options.triggers !== false;
  const switches = typeof options.triggers === 'object' ? defined(options.triggers) : {};
  const profile = options.profile ?? (process.env.NODE_ENV?.trim() || 'production');
  const deployment = await deploymentFor(options.descriptor, profile);
  return {
    appLibraries,
    userLibrary,
    lacksDefaultLibrary: options.appLibrary === undefined && appLibraries.length === 0,
    watch: options.watch ?? false,
    packages: options.packages ?? {},
    resources: { ...options.resources, ...deployment.merged('resources') },
    profile,
    cluster: options.cluster,
    shutdownGraceMs: millisecondsOf(options.shutdownGrace ?? DEFAULT_SHUTDOWN_GRACE_MS),
    deployment,
    interceptors: options.interceptors ?? [],
    roleMapping: deployment.merged('roles'),
    editorRoles: (http?.permissions ?? DEFAULT_PERMISSIONS).edit,
    triggers: { startup: isOn, schedule: isOn, events: isOn, queues: isOn, ...switches },
    timeoutMs: millisecondsOf(options.timeout ?? DEFAULT_TIMEOUT_MS),
    limits: { ...DEFAULT_LIMITS, ...defined(options.limits) },
    store: storeSettings({ ...options, http: httpOptions }),
    http,
  };
}

/** A URL, a promise or a map has no keys, and would pass for an empty descriptor. */
function isPlainObject(value: unknown): boolean {
  return Object.prototype.toString.call(value) === '[object Object]';
}

function millisecondsOf(value: unknown): number {
  if (typeof value === 'number') return value;
  return (typeof value === 'string' ? parseDuration(value) : undefined) ?? NaN;
}
