import { ApiError, get, path } from '../api/client.js';
import type { Run, Script } from '../api/types.js';
import type { Send } from '../api/use-send-once.js';
import { isSameSubject } from '../drafts/backups.js';

export async function listScripts(signal?: AbortSignal): Promise<Script[]> {
  return (await get<{ items: Script[] }>('scripts', { signal })).items;
}

/** Null for a name that is free, as a new script's is. The list tells that without a refused request. */
export async function findScript(name: string, signal?: AbortSignal): Promise<Script | null> {
  const listed = (await listScripts(signal)).find((script) => isSameSubject(script.name, name));
  return listed ? get<Script>(path`scripts/${listed.name}`, { signal }) : null;
}

/** Rejects, with the app's own words, for a name that no script can have. */
export async function checkName(name: string): Promise<void> {
  await get(path`scripts/${name}/revisions`, { query: { limit: 1 } });
}

/** `base` is the revision to replace, or null for a new script. */
export function putScript(
  send: Send,
  name: string,
  source: string,
  base: string | null,
  reason?: string,
): Promise<Script | Run> {
  return send('PUT', path`scripts/${name}`, { body: { source, reason }, headers: expecting(base) });
}

export function deleteScript(send: Send, { name, revision }: Script, reason?: string): Promise<Run | undefined> {
  return send('DELETE', path`scripts/${name}`, { body: { reason }, headers: expecting(revision) });
}

/** Whether a change waits for approval. */
export function isRequest(answer: Script | Run): answer is Run {
  return 'action' in answer;
}

export function isConflict(error: unknown): boolean {
  return error instanceof ApiError && error.status === 412;
}

function expecting(revision: string | null): Record<string, string> {
  return revision === null ? { 'if-none-match': '*' } : { 'if-match': `"${revision}"` };
}
