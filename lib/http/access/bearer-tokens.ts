import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { InvalidOptionsError } from '../../common/errors.js';
import { isRecord } from '../../common/results/shapes.js';
import { callerOf, type Caller } from '../../execution/access.js';
import { identityFault } from './identity.js';

/** Digests have one length, so a comparison does not give away a token's. */
const digestOf = (token: string): Buffer => createHash('sha256').update(token).digest();

/** An `authenticate` function for `Authorization: Bearer <token>`, from a map of tokens to their callers. */
export function bearerTokens(
  tokens: Record<string, Caller>,
): (request: { headers: IncomingHttpHeaders }) => Caller | undefined {
  if (!isRecord(tokens) || Object.keys(tokens).length === 0)
    throw new InvalidOptionsError('bearerTokens() needs at least one token: { [token]: { name, roles } }.');
  const known = Object.entries(tokens).map(([token, caller]) => {
    assertUsable(token, caller);
    return { digest: digestOf(token), caller: callerOf(caller) };
  });
  return ({ headers }) => {
    const token = /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
    if (token === undefined) return undefined;
    const given = digestOf(token);
    return known.filter(({ digest }) => timingSafeEqual(digest, given))[0]?.caller;
  };
}

/** Its messages never quote a token. */
function assertUsable(token: string, caller: Caller): void {
  const fault = identityFault(caller);
  if (fault) throw new InvalidOptionsError(`A caller in bearerTokens() ${fault}. Write { [token]: { name, roles } }.`);
  const subject = `The token of ${JSON.stringify(caller.name)} in bearerTokens()`;
  if (['', 'undefined', 'null'].includes(token.trim()))
    throw new InvalidOptionsError(`${subject} is empty or undefined. Set the variable that it comes from.`);
  if (!/^[!-~]+$/.test(token))
    throw new InvalidOptionsError(
      `${subject} has a space, a line break or a character outside ASCII, so no client could send it. Remove that.`,
    );
}
