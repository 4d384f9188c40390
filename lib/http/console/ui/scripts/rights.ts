import type { Script } from '../api/types.js';
import { can, me } from '../shell/session.js';
import { cannotRunReason } from '../tasks/traits.js';

/** Why the caller can change no script at all. */
export function readOnlyReason(): string | undefined {
  if (me().mode !== 'full') return 'Scripts are read-only here: the app runs in the mode "run-only".';
  return can('edit') ? undefined : 'Scripts are read-only for you: changing them needs the permission "edit".';
}

/** Why the caller cannot run the saved script or, without one, evaluate the editor's text. */
export function runDisabledReason(saved: Script | undefined): string | undefined {
  if (!saved) {
    const mayTry = me().mode === 'full' && can('eval');
    return mayTry ? undefined : 'Save this text to run it: trying it needs the permission "eval".';
  }
  if (!can('run')) return 'Running it needs the permission "run".';
  const { access } = saved.security;
  if (Array.isArray(access) && !access.some((role) => me().roles.includes(role))) {
    return `Running it needs one of these roles: ${access.join(', ')}.`;
  }
  if (access === undefined && saved.triggers.length > 0 && !can('edit')) {
    return 'It runs by itself. Running it by hand needs the permission "edit".';
  }
  return cannotRunReason(saved);
}
