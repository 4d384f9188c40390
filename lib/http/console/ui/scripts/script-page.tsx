import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Script } from '../api/types.js';
import { useAction } from '../api/use-action.js';
import { keepDraft } from '../drafts/drafts.js';
import { Page, Tabs, toast } from '../kit/index.js';
import { ReasonDialog } from '../scratch/reason-dialog.js';
import { useShortcut } from '../scratch/use-shortcut.js';
import { Workbench } from '../scratch/workbench.js';
import { href, route, setQuery } from '../shell/route.js';
import { can, me } from '../shell/session.js';
import { Actions } from './actions.js';
import { Details } from './details.js';
import { ConflictDialog, DeleteDialog } from './dialogs.js';
import { ScriptBadges } from './labels.js';
import { Notices } from './notices.js';
import { Revisions } from './revisions.js';
import { runDisabledReason } from './rights.js';
import { useEditing } from './use-editing.js';

export const BACK = { href: href('scripts'), label: 'All scripts' };

export function ScriptPage({ name, initial }: { name: string; initial: Script | null }): VNode {
  const editing = useEditing(name, initial);
  const { script, draft, text, isEditable } = editing;
  const [dialog, setDialog] = useState<'request' | 'conflict' | 'delete'>();
  const closer = (which: typeof dialog) => (): void => setDialog((open) => (open === which ? undefined : open));
  const saved = script && !draft ? script : undefined;

  async function send(reason?: string): Promise<void> {
    if (!(await editing.save(reason))) setDialog('conflict');
  }

  const saving = useAction(async () => {
    setQuery({ tab: undefined });
    await (me().approveSource ? setDialog('request') : send());
  });

  function save(): void {
    if (editing.isUnsaved) void saving.start();
    else toast(isEditable ? 'There is nothing new to save.' : 'This script is read-only.');
  }
  useShortcut('s', save);

  /** Saves `source` in place of the script as it is now shown. */
  function replaceWith(source: string): void {
    keepDraft(name, source, script?.revision ?? null);
    setDialog(undefined);
    void saving.start();
  }

  const tabs = [
    { id: 'source', label: 'Source' },
    ...(script ? [{ id: 'details', label: 'Details' }] : []),
    ...(can('edit') ? [{ id: 'revisions', label: 'Revisions' }] : []),
  ];
  const tab = tabs.find(({ id }) => id === route.value.query.tab)?.id ?? 'source';
  return (
    <Page
      wide
      title={name}
      back={BACK}
      lead={script?.description}
      badges={<ScriptBadges script={script} hasDraft={draft !== undefined} />}
      actions={
        <Actions editing={editing} isSaving={saving.isBusy} onSave={save} onDelete={() => setDialog('delete')} />
      }
    >
      <Notices editing={editing} onCompare={() => setDialog('conflict')} />
      <Tabs label="Script" tabs={tabs} selected={tab} onSelect={(id) => setQuery({ tab: id })}>
        <div class="scripts-panel">
          <Workbench
            label={`Source of ${name}`}
            name={name}
            text={text}
            saved={saved}
            onChange={isEditable ? editing.change : undefined}
            disabledReason={runDisabledReason(saved)}
            saveError={editing.isUnsaved ? saving.error : undefined}
            isHidden={tab !== 'source'}
          />
          {tab === 'details' && <Details script={script!} />}
          {tab === 'revisions' && (
            <Revisions
              name={name}
              script={script}
              onRestore={editing.mayWrite ? (source) => (editing.revert(), replaceWith(source)) : undefined}
            />
          )}
        </div>
      </Tabs>
      {dialog === 'request' && (
        <ReasonDialog
          needsApproval
          title={`Ask for approval to save ${name}?`}
          onConfirm={send}
          onClose={closer('request')}
        >
          <p>Your draft stays here in the meantime.</p>
        </ReasonDialog>
      )}
      {dialog === 'delete' && <DeleteDialog editing={editing} onClose={closer('delete')} />}
      {dialog === 'conflict' && (
        <ConflictDialog editing={editing} onKeepMine={() => replaceWith(text)} onClose={closer('conflict')} />
      )}
    </Page>
  );
}
