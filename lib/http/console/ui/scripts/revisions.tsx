import { ArchiveRestore, History } from 'lucide-preact';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { get, path } from '../api/client.js';
import type { Page, Revision, Script } from '../api/types.js';
import { useLoad } from '../api/use-load.js';
import { DiffView } from '../editor/lazy.js';
import { Await, Badge, Button, Card, Empty, Time } from '../kit/index.js';

const PAGE_SIZE = 20;

interface RevisionsProps {
  name: string;
  script: Script | null;
  onRestore?(source: string): void;
}

export function Revisions({ name, script, onRestore }: RevisionsProps): VNode {
  const [cursor, setCursor] = useState<string>();
  const [chosenId, setChosenId] = useState<string>();
  const query = { cursor, limit: PAGE_SIZE };
  const load = (signal: AbortSignal): Promise<Page<Revision>> =>
    get(path`scripts/${name}/revisions`, { query, signal });
  const page = useLoad(load, [name, cursor, script?.revision]);

  function browse({ items, next }: Page<Revision>): VNode {
    const differs = ({ source }: Revision): boolean => source !== null && source !== script?.source;
    const chosen = items.find(({ id }) => id === chosenId) ?? items.find(differs) ?? items[0];
    if (!chosen) {
      return (
        <Empty title="No revisions yet" icon={History}>
          Each text that is saved in the user library is kept here.
        </Empty>
      );
    }
    const restore = onRestore && differs(chosen) && (
      <Button small icon={ArchiveRestore} onClick={() => onRestore(chosen.source!)}>
        Restore this revision
      </Button>
    );
    const paging = [
      cursor && (
        <Button small onClick={() => setCursor(undefined)}>
          Newest
        </Button>
      ),
      next && (
        <Button small onClick={() => setCursor(next)}>
          Older
        </Button>
      ),
    ];
    return (
      <div class="scripts-revisions">
        <Card flush title="Revisions" actions={paging}>
          <ul aria-label="Revisions">
            {items.map((revision, index) => (
              <li key={revision.id}>
                <button type="button" aria-pressed={revision === chosen} onClick={() => setChosenId(revision.id)}>
                  <Time at={revision.time} />
                  <span class="row muted small">
                    {revision.author ?? 'An edit on disk'}
                    {revision.source === null && <Badge tone="danger">Deleted</Badge>}
                    {!cursor && index === 0 && revision.source === script?.source && (
                      <Badge tone="success">In use</Badge>
                    )}
                  </span>
                </button>
              </li>
            ))}
          </ul>
        </Card>
        <Card title={<Time at={chosen.time} />} actions={restore}>
          <DiffView
            before={chosen.source ?? ''}
            after={script?.source ?? ''}
            beforeLabel="This revision"
            afterLabel={script ? 'In use now' : 'Now deleted'}
          />
        </Card>
      </div>
    );
  }

  return <Await of={page}>{browse}</Await>;
}
