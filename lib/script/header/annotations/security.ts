import { FindingError } from '../../../common/problem.js';
import type { AnnotationDefinition, AnnotationUse } from '../annotation.js';
import type { HeaderDraft } from '../header-draft.js';
import type { Security } from '../header.js';

function setAccess({ offset }: AnnotationUse, { header }: HeaderDraft, access: Security['access']): void {
  if (header.security.access !== undefined) {
    throw new FindingError(offset, '@RolesAllowed, @PermitAll and @DenyAll exclude each other. Keep one.');
  }
  header.security.access = access;
}

export const SECURITY_ANNOTATIONS: readonly AnnotationDefinition[] = [
  {
    name: 'RolesAllowed',
    summary: 'Lets a caller run the script only with one of these roles.',
    example: '@RolesAllowed({"admin", "support"})',
    arguments: [{ name: 'value', kind: 'keys', required: true, summary: 'The roles.' }],
    apply(use, draft) {
      const roles = use.args.require('value', 'keys');
      if (roles.length === 0) {
        throw new FindingError(use.offset, '@RolesAllowed names no role. Add one, or write @DenyAll.');
      }
      setAccess(use, draft, [...new Set(roles)]);
    },
  },
  {
    name: 'PermitAll',
    summary: 'Lets any caller run the script, even when it has a trigger.',
    example: '@PermitAll',
    arguments: [],
    apply: (use, draft) => setAccess(use, draft, 'permit-all'),
  },
  {
    name: 'DenyAll',
    summary: 'Lets nobody run the script, not even a trigger.',
    example: '@DenyAll',
    arguments: [],
    apply: (use, draft) => setAccess(use, draft, 'deny-all'),
  },
  {
    name: 'RunAs',
    summary: 'Calls other scripts with this role in place of those of the caller.',
    example: '@RunAs("admin")',
    arguments: [{ name: 'value', kind: 'key', required: true, summary: 'The role.' }],
    apply({ args }, { header }) {
      header.security.runAs = args.require('value', 'key');
    },
  },
];
