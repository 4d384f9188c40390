import type { VNode } from 'preact';
import type { Page, RunSummary } from '../api/types.js';
import { href } from '../shell/route.js';
import { can } from '../shell/session.js';
import { ALL_FAILURES } from './failures-card.js';
import type { Status } from './status.js';

interface CountsProps {
  status: Status;
  failures: Page<RunSummary> | undefined;
  requests: Page<RunSummary> | undefined;
}

export function Counts({ status: { switches, problems }, failures, requests }: CountsProps): VNode {
  const inbox = can('approve') ? href('approvals') : href('runs', undefined, { status: 'pending-approval' });
  return (
    <div class="overview-counts" role="group" aria-label="Counts">
      <Count label="Scripts on" value={`${switches.filter(({ enabled }) => enabled).length} of ${switches.length}`} />
      <Count label="Load problems" value={String(problems.length)} alarm={problems.length > 0 && 'danger'} />
      <Count
        label="Failures in 24 hours"
        value={sizeOf(failures)}
        alarm={hasAny(failures) && 'danger'}
        link={ALL_FAILURES}
      />
      <Count label="Waiting for approval" value={sizeOf(requests)} alarm={hasAny(requests) && 'warning'} link={inbox} />
    </div>
  );
}

function Count(props: { label: string; value: string; alarm?: 'danger' | 'warning' | false; link?: string }): VNode {
  const Tag = props.link ? 'a' : 'p';
  return (
    <Tag class={`card overview-count ${props.alarm || ''}`} href={props.link}>
      <span class="muted">{props.label}</span> <strong>{props.value}</strong>
    </Tag>
  );
}

function sizeOf(page: Page<RunSummary> | undefined): string {
  return page ? `${page.items.length}${page.next ? '+' : ''}` : '–';
}

function hasAny(page: Page<RunSummary> | undefined): boolean {
  return Boolean(page?.items.length);
}
