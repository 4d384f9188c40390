import { useEffect, useState } from 'preact/hooks';
import type { Run, Script } from '../api/types.js';
import { useSendOnce } from '../api/use-send-once.js';
import { isSameSubject, type Draft } from '../drafts/backups.js';
import { allDrafts, draftOf, dropDraft, forget, keepDraft, setAside } from '../drafts/drafts.js';
import { toast } from '../kit/index.js';
import { deleteScript, findScript, isConflict, isRequest, putScript } from './requests.js';
import { readOnlyReason } from './rights.js';

const NEW_TEXT = `/**
 * @Description("Say what this script does")
 */
$LOG.info('Started');
`;

export interface Editing {
  name: string;
  /** Null while no script has the name. */
  script: Script | null;
  draft: Draft | undefined;
  text: string;
  /** Whether the caller may save under this name, if only as an override. */
  mayWrite: boolean;
  isEditable: boolean;
  /** Whether saving would change anything. */
  isUnsaved: boolean;
  /** Whether the script has changed since the draft began. */
  isStale: boolean;
  /** The last change that was sent for approval. */
  request: Run | undefined;
  change(text: string): void;
  override(): void;
  /** Gives up the draft, which can still be recovered. */
  revert(): void;
  /** False when someone else saved first. */
  save(reason?: string): Promise<boolean>;
  remove(reason?: string): Promise<void>;
  /** Takes in what became of a request. */
  settle(request: Run): Promise<void>;
}

export function useEditing(name: string, initial: Script | null): Editing {
  const [script, setScript] = useState(initial);
  const [isOverriding, setOverriding] = useState(false);
  const [request, setRequest] = useState<Run>();
  const sendOnce = useSendOnce();
  const isBuiltIn = script?.library === 'application';
  const mayWrite = !readOnlyReason() && (!isBuiltIn || script.overridable);
  const draft = mayWrite ? draftOf(name) : undefined;
  const isEditable = mayWrite && (!isBuiltIn || isOverriding || draft !== undefined);
  const savedText = script?.source ?? NEW_TEXT;
  const revision = script?.revision ?? null;

  // An approval, or another tab, may have saved this very text.
  useEffect(() => {
    if (draft && draft.text === script?.source) dropDraft(name);
    for (const other of allDrafts())
      if (isSameSubject(other.subject, name) && other.text === script?.source) forget(other);
  }, [script]);

  /** What was typed while `sent` was on its way now builds on it. */
  function take(fresh: Script | null, sent?: string | null): void {
    const latest = draftOf(name);
    if (latest && fresh && latest.text === sent) dropDraft(name);
    else if (latest && fresh && fresh.source === sent) keepDraft(name, latest.text, fresh.revision);
    setScript(fresh);
  }

  async function refresh(sent?: string | null): Promise<Script | null> {
    const fresh = await findScript(name);
    take(fresh, fresh?.source === sent ? sent : undefined);
    return fresh;
  }

  function revert(): void {
    setAside(name);
    setOverriding(false);
  }

  return {
    name,
    script,
    draft,
    text: draft?.text ?? savedText,
    mayWrite,
    isEditable,
    isUnsaved: isEditable && (draft !== undefined || script?.library !== 'user'),
    isStale: draft !== undefined && draft.base !== revision,
    request,
    revert,
    override: () => setOverriding(true),
    change(text) {
      const latest = draftOf(name);
      setOverriding(isBuiltIn);
      if (text === savedText) dropDraft(name);
      else keepDraft(name, text, latest ? latest.base : revision);
    },
    async save(reason) {
      const { text, base } = draftOf(name) ?? { text: savedText, base: revision };
      try {
        const answer = await putScript(sendOnce, name, text, base, reason);
        if (isRequest(answer)) setRequest(answer);
        else {
          take(answer, text);
          toast(`Saved ${answer.name}`);
        }
        return true;
      } catch (error) {
        if (!isConflict(error)) throw error;
        if (!draftOf(name)) keepDraft(name, text, base);
        // The same text is there already when the answer to an earlier save was lost.
        return (await refresh(text))?.source === text;
      }
    },
    async remove(reason) {
      const answer = await deleteScript(sendOnce, script!, reason).catch(async (error: unknown) => {
        if (!isConflict(error)) throw error;
        await refresh();
        throw new Error('Someone has changed this script since you opened it. Go back and look at it first.');
      });
      if (answer) return setRequest(answer);
      revert();
      toast(script!.overrides ? 'Removed the override' : `Deleted ${name}`);
      await refresh();
    },
    async settle({ action, source, status }) {
      await refresh(action === 'save' && status === 'succeeded' ? source : undefined);
    },
  };
}
