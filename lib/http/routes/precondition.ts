import { InvalidOptionsError } from '../../common/errors.js';
import type { HostReply } from '../host/host-reply.js';

export const IF_MATCH = { 'If-Match': 'The ETag of the text that this change is based on.' };

/** What a request expects of the script that it changes: a revision, `*` for any, or null for none. */
export function expectedRevision(reply: HostReply): string | null | undefined {
  const match = reply.header('if-match');
  const noneMatch = reply.header('if-none-match');
  // A proxy that compresses marks the tag as weak, though it still names the same revision.
  if (noneMatch === undefined) return match?.replace(/^(?:W\/)?"(.*)"$/, '$1');
  if (noneMatch === '*' && match === undefined) return null;
  throw new InvalidOptionsError(
    'Send either If-Match with the revision that you read, or If-None-Match: * for a new script.',
  );
}
