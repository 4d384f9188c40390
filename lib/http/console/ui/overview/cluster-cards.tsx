import type { VNode } from 'preact';
import type { ClusterStatus } from '../../../../runs/cluster/cluster.js';
import { useGet } from '../api/use-load.js';
import { REFRESH_MS } from '../history/paged-list.js';
import { Badge, Time } from '../kit/index.js';
import { href } from '../shell/route.js';
import { Item, ListCard } from './list-card.js';

/** Nothing for an app that is not in a cluster. */
export function ClusterCards(): VNode | null {
  const { data } = useGet<ClusterStatus>('cluster', REFRESH_MS);
  if (!data?.replicas.length) return null;
  return (
    <>
      <ListCard title="Replicas">
        {data.replicas.map(({ name, startedAt, seenAt }) => (
          <Item key={name} name={<code>{name}</code>}>
            <p class="muted small">
              Up since <Time at={startedAt} />, last heard from <Time at={seenAt} />
            </p>
          </Item>
        ))}
      </ListCard>
      <ListCard title="Queues" empty="No script is @MessageDriven.">
        {data.queues.map((queue) => (
          <QueueItem key={`${queue.script} ${queue.name}`} {...queue} />
        ))}
      </ListCard>
    </>
  );
}

function QueueItem({ name, script, counts = {}, failed = [], error }: ClusterStatus['queues'][number]): VNode {
  const badges = Object.entries(counts).map(([state, count]) => (
    <Badge key={state} tone={state === 'failed' && count > 0 ? 'danger' : 'neutral'}>
      {count.toLocaleString()} {state}
    </Badge>
  ));
  return (
    <Item name={<a href={href('runs', undefined, { script })}>{name}</a>} state={badges}>
      {error && <p class="muted">{error}</p>}
      {failed.map((job) => (
        <p key={job.id} class="muted small">
          Job {job.id} ({job.name}) failed after {job.attempts === 1 ? 'one attempt' : `${job.attempts} attempts`}:{' '}
          {job.reason}
        </p>
      ))}
    </Item>
  );
}
