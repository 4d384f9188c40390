import { RotateCcw, Save } from 'lucide-preact';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { SCRATCH } from '../drafts/backups.js';
import { DraftNotices } from '../drafts/draft-notices.js';
import { draftOf, dropDraft, keepDraft, setAside } from '../drafts/drafts.js';
import { Button, Page, toast } from '../kit/index.js';
import { can } from '../shell/session.js';
import { SaveAsDialog } from './save-as-dialog.js';
import { MODIFIER, useShortcut } from './use-shortcut.js';
import { Workbench } from './workbench.js';

const STARTING_TEXT = `/**
 * Declare here what the script needs. Type an at sign on a
 * new line to inject a provider or to add a parameter.
 *
 * @Param string name = "world"
 */
$LOG.info('Hello, {0}', [name]);

// Top-level await works. Return rows to get a table.
return { greeting: \`Hello, \${name}\`, dryRun: $RUN.dryRun };
`;

export function Screen(): VNode {
  const [isSaving, setSaving] = useState(false);
  const draft = draftOf(SCRATCH);
  const text = draft?.text ?? STARTING_TEXT;
  const change = (next: string): void => (next === STARTING_TEXT ? dropDraft(SCRATCH) : keepDraft(SCRATCH, next, null));
  useShortcut('s', () => (can('edit') ? setSaving(true) : toast('Saving a script needs the permission "edit".')));

  const actions = (
    <>
      <Button icon={RotateCcw} title="Sets this draft aside" disabled={!draft} onClick={() => setAside(SCRATCH)}>
        Start afresh
      </Button>
      {can('edit') && (
        <Button icon={Save} title={`${MODIFIER}+S`} onClick={() => setSaving(true)}>
          Save as a script…
        </Button>
      )}
    </>
  );
  return (
    <Page wide title="Scratch" lead="Try code in the running app. This browser keeps your draft." actions={actions}>
      <DraftNotices subject={SCRATCH} text={text} />
      <Workbench label="Scratch source" text={text} onChange={change} />
      {isSaving && <SaveAsDialog text={text} onClose={() => setSaving(false)} />}
    </Page>
  );
}
