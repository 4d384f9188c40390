import { FileCode, Plus, SearchX } from 'lucide-preact';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { matchesSearch, ScriptSearch } from './search.js';
import type { Script } from '../api/types.js';
import { useLoad } from '../api/use-load.js';
import { isSameSubject, SCRATCH } from '../drafts/backups.js';
import { allDrafts } from '../drafts/drafts.js';
import { Await, Badge, Button, Card, Empty, Notice, Page, Table } from '../kit/index.js';
import { ReasonDialog } from '../scratch/reason-dialog.js';
import { go, href, route, setQuery } from '../shell/route.js';
import { DraftBadge, libraryOf, triggerWords } from './labels.js';
import { NameField } from './name-field.js';
import { checkName, listScripts } from './requests.js';
import { readOnlyReason } from './rights.js';

const REFRESH_MS = 15_000;

interface ListedScript {
  name: string;
  /** Absent for the draft of a script that was never saved, or was deleted. */
  script?: Script;
  hasDraft: boolean;
}

export function ScriptList(): VNode {
  const scripts = useLoad(listScripts, [], REFRESH_MS);
  const [isNaming, setNaming] = useState(false);
  const readOnly = readOnlyReason();
  const create = !readOnly && (
    <Button tone="primary" icon={Plus} onClick={() => setNaming(true)}>
      New script
    </Button>
  );
  return (
    <Page title="Scripts" lead="What ships with the application, and what was added to it." actions={create}>
      {readOnly && <Notice tone="info">{readOnly}</Notice>}
      <Await of={scripts}>{(items) => <Entries entries={entriesOf(items)} />}</Await>
      {isNaming && <NewScriptDialog scripts={scripts.data ?? []} onClose={() => setNaming(false)} />}
    </Page>
  );
}

function entriesOf(scripts: Script[]): ListedScript[] {
  const entries = new Map<string, ListedScript>(
    scripts.map((script) => [script.name.toLowerCase(), { name: script.name, script, hasDraft: false }]),
  );
  for (const { subject } of allDrafts()) {
    const key = subject.toLowerCase();
    if (subject !== SCRATCH) entries.set(key, { name: subject, ...entries.get(key), hasDraft: true });
  }
  return [...entries.values()].sort((a, b) => a.name.localeCompare(b.name));
}

function Entries({ entries }: { entries: ListedScript[] }): VNode {
  const { library = '' } = route.value.query;
  if (entries.length === 0) return <Empty title="There are no scripts yet" icon={FileCode} />;
  const found = entries.filter(
    ({ name, script }) => matchesSearch(script ?? { name }) && ['', script?.library ?? 'user'].includes(library),
  );
  return (
    <>
      <div class="scripts-filters" role="search">
        <ScriptSearch label="Search scripts" />
        <select
          aria-label="Library"
          value={library}
          onChange={(event) => setQuery({ library: event.currentTarget.value })}
        >
          <option value="">Both libraries</option>
          <option value="application">Application</option>
          <option value="user">User</option>
        </select>
      </div>
      <Card flush>
        {found.length === 0 ? (
          <Empty title="No script matches" icon={SearchX} />
        ) : (
          <Table label="Scripts" columns={['Script', 'Library', 'State', 'Triggers']}>
            {found.map((entry) => (
              <Row key={entry.name} {...entry} />
            ))}
          </Table>
        )}
      </Card>
    </>
  );
}

function Row({ name, script, hasDraft }: ListedScript): VNode {
  return (
    <tr>
      <td class="scripts-value">
        <div class="row">
          <a href={href('scripts', name)}>{name}</a>
          {hasDraft && <DraftBadge />}
        </div>
        <p class="muted small">{script?.description}</p>
      </td>
      <td>{script && libraryOf(script)}</td>
      <td>
        <Badge tone={script && (script.enabled ? 'success' : 'warning')} title={script?.disabledReason}>
          {script ? (script.enabled ? 'Enabled' : 'Disabled') : 'Not saved'}
        </Badge>
      </td>
      <td class="scripts-value">
        {script?.triggers.map((trigger, index) => (
          <p key={index}>{triggerWords(trigger)}</p>
        ))}
        {script?.triggers.length === 0 && <span class="muted">When called</span>}
      </td>
    </tr>
  );
}

function NewScriptDialog({ scripts, onClose }: { scripts: Script[]; onClose(): void }): VNode {
  const [name, setName] = useState('');
  async function open(): Promise<void> {
    const taken = scripts.find((script) => isSameSubject(script.name, name));
    if (taken) throw new Error(`A script named "${taken.name}" exists already. Choose another name.`);
    await checkName(name);
    go(href('scripts', name));
  }
  return (
    <ReasonDialog title="New script" verb="Open the editor" onConfirm={open} onClose={onClose}>
      <NameField name={name} onChange={setName} />
    </ReasonDialog>
  );
}
