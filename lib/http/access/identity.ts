import { isText } from '../../common/validation.js';
import { SYSTEM } from '../../execution/access.js';

const MAX_NAME_LENGTH = 200;

/** Why this cannot be a caller. The audit and the second-person rule of approvals both rest on the name. */
export function identityFault(identity: unknown): string | undefined {
  const { name, roles = [] } = Object(identity) as { name?: unknown; roles?: unknown };
  if (!isText(name)) return 'has no `name`';
  if (name.trim().toLowerCase() === SYSTEM) return `is named "${SYSTEM}", which stands for the app itself`;
  if (name.length > MAX_NAME_LENGTH) return `has a \`name\` of more than ${MAX_NAME_LENGTH} characters`;
  if (!Array.isArray(roles) || !roles.every((role) => typeof role === 'string'))
    return 'has `roles` that are not a list of strings';
  return undefined;
}
