import type { Security } from '../script/header/header.js';
import { AccessDeniedError } from '../common/errors.js';
import type { PlacedScript } from './script.js';

/** Who asks for a run. A run without one acts as the system. */
export interface Caller {
  readonly name: string;
  readonly roles: readonly string[];
}

export const SYSTEM = 'system';

export interface AccessSettings {
  /** For a role that headers name, the app's own roles that count as it too. */
  roleMapping: Record<string, string[]>;
  /** The roles that may change scripts. */
  editorRoles: string[];
}

/** A copy that no script can change, and that holds nothing else of the app's user object. */
export function callerOf({ name, roles = [] }: { name: string; roles?: readonly string[] }): Caller {
  return Object.freeze({ name, roles: Object.freeze([...roles]) });
}

/** The caller of the scripts that a run calls. */
export function calleeIdentity(caller: Caller | undefined, { runAs }: Security): Caller | undefined {
  return runAs === undefined ? caller : callerOf({ name: caller?.name ?? SYSTEM, roles: [runAs] });
}

/** Decides who may run what. */
export class Access {
  constructor(private readonly settings: AccessSettings) {}

  isInRole(caller: Caller | undefined, role: string): boolean {
    if (caller === undefined || caller.roles.includes(role)) return true;
    const { roleMapping } = this.settings;
    return Object.hasOwn(roleMapping, role) && roleMapping[role]!.some((own) => caller.roles.includes(own));
  }

  /** Why the caller may not run the script. `byHand` means that the caller, and not a script, picked it. */
  refusal(script: PlacedScript, caller: Caller | undefined, byHand: boolean): string | undefined {
    const { access } = script.security;
    if (access === 'deny-all') return 'it is marked @DenyAll';
    if (caller === undefined || access === 'permit-all') return undefined;
    if (access === undefined && !(byHand && hasTrigger(script))) return undefined;
    const roles = access ?? this.settings.editorRoles;
    if (roles.some((role) => this.isInRole(caller, role))) return undefined;
    const needs = `it needs one of the roles ${JSON.stringify(roles)}`;
    return access ? needs : `it has a trigger and no @RolesAllowed or @PermitAll, so ${needs}`;
  }

  check(script: PlacedScript, caller: Caller | undefined, byHand: boolean): void {
    const refusal = this.refusal(script, caller, byHand);
    if (refusal === undefined) return;
    const who = caller === undefined ? 'The system' : JSON.stringify(caller.name);
    throw new AccessDeniedError(`${who} may not run the script "${script.name}": ${refusal}.`);
  }
}

/** Whether there is any caller whom `refusal` would refuse. */
export function isRestricted(script: PlacedScript): boolean {
  return script.security.access !== undefined || hasTrigger(script);
}

/** The triggers of evaluated source are never mounted. */
function hasTrigger({ library, header, original }: PlacedScript): boolean {
  return library !== undefined && (header.triggers.length > 0 || (original?.header.triggers.length ?? 0) > 0);
}
