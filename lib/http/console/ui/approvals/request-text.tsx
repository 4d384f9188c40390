import type { VNode } from 'preact';
import { path } from '../api/client.js';
import type { Run, Script } from '../api/types.js';
import { useGet } from '../api/use-load.js';
import { CodeEditor, DiffView } from '../editor/lazy.js';
import { Await, Card, Notice } from '../kit/index.js';
import { can } from '../shell/session.js';

export function RequestText({ request }: { request: Run }): VNode | null {
  const { action, source, status, params } = request;
  if (source === null) return null;
  const isNew = action === 'save' && params.replaces === null;
  const replacesText = action === 'save' && !isNew && status === 'pending-approval';
  if (replacesText && can('view')) return <Comparison request={request} source={source} />;
  const titles = { run: 'Script', eval: 'Code', save: isNew ? 'New script' : 'New text', delete: 'Script to delete' };
  return (
    <>
      {replacesText && <Notice tone="info">Comparing this with the current text needs the permission "view".</Notice>}
      <Text title={titles[action]} text={source} />
    </>
  );
}

function Comparison({ request: { script, revision }, source }: { request: Run; source: string }): VNode {
  const current = useGet<Script>(path`scripts/${script}`);
  // The request holds the texts of the script's helpers too, which a save does not change.
  const [own = ''] = source.split(`\n\n// Helper of revision ${revision}: `, 1);
  return (
    <>
      <Await of={current}>
        {(data) => (
          <Card title="Changes to the text" flush>
            <DiffView before={data.source ?? ''} after={own} beforeLabel="Current text" afterLabel="Requested text" />
          </Card>
        )}
      </Await>
      {own !== source && <Text title="Helpers that it imports" text={source.slice(own.length).trimStart()} />}
    </>
  );
}

function Text({ title, text }: { title: string; text: string }): VNode {
  return (
    <Card title={title} flush>
      <CodeEditor label={title} value={text} readOnly minHeight={80} />
    </Card>
  );
}
