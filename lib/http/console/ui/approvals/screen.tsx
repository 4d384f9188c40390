import { Stamp } from 'lucide-preact';
import type { VNode } from 'preact';
import type { RunSummary } from '../api/types.js';
import { PagedList } from '../history/paged-list.js';
import { Badge, Empty, Page, Time } from '../kit/index.js';
import { href, route } from '../shell/route.js';
import { RequestPage } from './request-page.js';
import { isOwn, requesterOf, titleOf } from './wording.js';

const REQUESTS = { route: 'runs', label: 'Requests', columns: ['Request', 'Asked by', 'Reason', 'When'], row };

export function Screen(): VNode {
  const { item } = route.value;
  if (item !== undefined) return <RequestPage key={item} id={item} />;
  const empty = (
    <Empty icon={Stamp} title="Nothing is waiting for approval">
      New requests appear here by themselves.
    </Empty>
  );
  return (
    <Page title="Approvals" lead="Requests that wait for a second person.">
      <PagedList list={REQUESTS} filters={{ status: 'pending-approval' }} empty={empty} />
    </Page>
  );
}

function row(request: RunSummary): VNode {
  return (
    <tr key={request.id}>
      <td>
        <a class="history-name" href={href('approvals', request.id)}>
          {titleOf(request)}
        </a>
      </td>
      <td class="nowrap">
        {requesterOf(request)} {isOwn(request) && <Badge>You</Badge>}
      </td>
      <td>
        <p class="history-note">{request.reason ?? <span class="muted">None given</span>}</p>
      </td>
      <td>
        <Time at={request.createdAt} />
      </td>
    </tr>
  );
}
