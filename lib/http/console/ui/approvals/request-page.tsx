import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { path } from '../api/client.js';
import type { Run } from '../api/types.js';
import { useGet } from '../api/use-load.js';
import { CopyLink } from '../history/copy-link.js';
import { REFRESH_MS } from '../history/paged-list.js';
import { Await, Card, Notice, Page, Time } from '../kit/index.js';
import { Changes } from '../run/changes.js';
import { DryRunNote } from '../run/dry-run-note.js';
import { Facts, ParamsList } from '../run/params-list.js';
import { RunPanel } from '../run/run-panel.js';
import { href } from '../shell/route.js';
import { Decision } from './decision.js';
import { Outcome } from './outcome.js';
import { RequestText } from './request-text.js';
import { isEdit, requesterOf, titleOf } from './wording.js';
import './approvals.css';

export function RequestPage({ id }: { id: string }): VNode {
  const [isDecided, setDecided] = useState(false);
  const loaded = useGet<Run>(path`runs/${id}`, isDecided ? undefined : REFRESH_MS);
  const { data } = loaded;
  useEffect(
    () =>
      setDecided(
        data !== undefined && data.status !== 'pending-approval' && !(isEdit(data) && data.status === 'running'),
      ),
    [data],
  );
  return (
    <Page
      title={data ? titleOf(data) : 'Request'}
      back={{ href: href('approvals'), label: 'Approvals' }}
      actions={<CopyLink />}
    >
      <Await of={loaded}>{(request) => <Request request={request} onChange={loaded.reload} />}</Await>
    </Page>
  );
}

function Request({ request, onChange }: { request: Run; onChange(): void }): VNode {
  const isPending = request.status === 'pending-approval';
  const isRun = !isEdit(request);
  return (
    <>
      <div role="status" class="approval-outcome">
        {!isPending && <Outcome request={request} />}
      </div>
      {isRun && request.approvedBy !== null && <RunPanel id={request.id} initial={request} />}
      <Card>
        <Facts
          facts={[
            ['Asked by', requesterOf(request)],
            ['When', <Time at={request.createdAt} />],
            ['Reason', request.reason ?? 'None given'],
          ]}
        />
      </Card>
      {isPending &&
        request.warnings.map(({ code, message }) => (
          <Notice key={code} tone="warning">
            {message}
          </Notice>
        ))}
      {isRun && (
        <Card title="Parameters">
          <ParamsList params={request.params} />
        </Card>
      )}
      {isRun && isPending && !request.dryRun && <DryRun request={request} />}
      {isPending && request.dryRun && (
        <Card title="What a dry run undoes">
          <DryRunNote />
        </Card>
      )}
      <RequestText request={request} />
      {isPending && <Decision request={request} onChange={onChange} />}
    </>
  );
}

function DryRun({ request }: { request: Run }): VNode {
  return (
    <Card title="What the dry run found">
      {request.changes ? (
        <Changes changes={request.changes} />
      ) : (
        <p class="muted">
          No dry run is on record for this text with these parameters, so its changes are not known. One with a secret
          parameter is never matched.
        </p>
      )}
    </Card>
  );
}
