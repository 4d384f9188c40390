import { attempt } from '../../../common/attempt.js';

export type SessionData = Record<string, unknown>;

/** Leaves out what a session library hides on its objects, such as the request. */
export function dataOf(session: object): SessionData {
  return Object.fromEntries(Object.entries(session));
}

/** What a script receives: its own copy, so that nothing it does reaches the store or a request. */
export function httpSession(id: string, data: SessionData): object {
  // A store that keeps objects as they are accepts what JSON does not.
  const copy = attempt(() => JSON.parse(JSON.stringify(data)) as SessionData) ?? data;
  const session: SessionData = { ...copy, id };
  return Object.defineProperties(session, {
    getId: { value: () => id },
    getAttribute: { value: (name: string) => (Object.hasOwn(session, name) ? session[name] : null) },
  });
}
