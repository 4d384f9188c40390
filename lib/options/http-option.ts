import type { CanActivate, Type } from '@nestjs/common';
import type { Caller } from '../execution/access.js';
import { flag, isText, must } from '../common/validation.js';
import { defined, refuse, shape } from './rules.js';

export const PERMISSIONS = ['view', 'run', 'edit', 'eval', 'approve'] as const;
export type Permission = (typeof PERMISSIONS)[number];

type Identity = Caller | null | undefined | void;

/** Tells who sent a request of Express or Fastify, or returns nothing for an unknown caller. */
export interface Authenticator {
  authenticate(request: any): Identity | Promise<Identity>;
}

export interface HttpOptions {
  /** Where the routes are, after the app's global prefix. Default: `fluid`. */
  path?: string;
  /** `full` adds the routes that save, delete and evaluate source. Default: `run-only`. */
  mode?: 'run-only' | 'full';
  /** A function, such as `bearerTokens(…)`, or an injectable class. Default: what `guards` leave in `request.user`. */
  authenticate?: Authenticator['authenticate'] | Type<Authenticator>;
  /** They run after the app's global guards and before `authenticate`. */
  guards?: (Type<CanActivate> | CanActivate)[];
  /** The roles that hold each permission. One that is left out keeps its default. */
  permissions?: Partial<Record<Permission, string[]>>;
  /** Puts every save, delete and evaluation behind a second person. Default: false. */
  approveSource?: boolean;
}

const MOUNT_KEYS: readonly string[] = ['path', 'mode', 'guards'];

/** What Nest must know before it calls any factory. */
export type HttpMount = Required<Pick<HttpOptions, 'path' | 'mode' | 'guards'>>;

export interface HttpSettings extends HttpMount {
  authenticate: HttpOptions['authenticate'];
  permissions: Record<Permission, string[]>;
  approveSource: boolean;
}

export const DEFAULT_PERMISSIONS: HttpSettings['permissions'] = {
  view: ['script-admin', 'script-operator'],
  run: ['script-admin', 'script-operator'],
  edit: ['script-admin'],
  eval: ['script-admin'],
  approve: ['script-admin'],
};

const PATH = /^\/?[\w~-][\w.~-]*(\/[\w~-][\w.~-]*)*\/?$/;
const roles = must('a list of role names', (value) => Array.isArray(value) && value.every(isText));
/** Nest would skip, without a word, a guard that lacks the method. */
const isGuard = (value: unknown): boolean =>
  typeof Object(typeof value === 'function' ? value.prototype : value).canActivate === 'function';

export const httpRule = shape({
  path: must('a path such as "fluid" or "admin/scripts"', (value) => isText(value) && PATH.test(value)),
  mode: must('"run-only" or "full"', (value) => value === 'run-only' || value === 'full'),
  authenticate: must(
    'a function, such as bearerTokens({ … }), or a class with an authenticate(request) method',
    (value) => typeof value === 'function',
  ),
  guards: must(
    'a list of guard classes or instances, each with a canActivate method',
    (value) => Array.isArray(value) && value.every(isGuard),
  ),
  permissions: shape(Object.fromEntries(PERMISSIONS.map((permission) => [permission, roles]))),
  approveSource: flag,
});

export function httpMount({ path = 'fluid', mode = 'run-only', guards = [] }: HttpOptions): HttpMount {
  return { path: path.replace(/^\/|\/$/g, ''), mode, guards };
}

/** Joins the `http` that stands beside the factory of `forRootAsync` with the one that the factory returned. */
export function joinHttp(beside: HttpOptions | undefined, made: HttpOptions | undefined): HttpOptions | undefined {
  if (made === undefined) return beside;
  const why = 'Nest fixes routes before it calls factories.';
  if (beside === undefined)
    refuse(
      'http',
      `comes only from useFactory, but ${why} Add \`http: {}\` beside useFactory, and move \`path\`, \`mode\` and ` +
        '`guards` there.',
    );
  for (const [key, value] of Object.entries(defined(made))) {
    const other = beside[key as keyof HttpOptions];
    if (value === other) continue;
    if (MOUNT_KEYS.includes(key))
      refuse(`http.${key}`, `comes from useFactory, but ${why} Move it to \`http\` beside useFactory.`);
    if (other !== undefined) refuse(`http.${key}`, 'is set both beside useFactory and by it. Keep one.');
  }
  return { ...beside, ...defined(made) };
}

export function httpSettings(options: HttpOptions): HttpSettings {
  const { authenticate, permissions, approveSource = false } = options;
  const mount = httpMount(options);
  if (!authenticate && mount.guards.length === 0)
    refuse(
      'http',
      'needs `authenticate` or `guards`, or anyone could run scripts. Add one, such as ' +
        "`authenticate: bearerTokens({ [token]: { name: 'admin', roles: ['script-admin'] } })`.",
    );
  return { ...mount, authenticate, permissions: { ...DEFAULT_PERMISSIONS, ...defined(permissions) }, approveSource };
}
