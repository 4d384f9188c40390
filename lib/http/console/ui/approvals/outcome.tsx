import type { VNode } from 'preact';
import type { Run } from '../api/types.js';
import { Notice } from '../kit/index.js';
import { href } from '../shell/route.js';
import { isEdit } from './wording.js';

/** What became of a request that no longer waits. */
export function Outcome({ request }: { request: Run }): VNode {
  const { id, action, status, approvedBy, error, startedAt } = request;
  if (approvedBy === null) {
    if (error && startedAt === null) return <Notice tone="warning">{error.message}</Notice>;
    return (
      <Notice tone="info">
        This run needed no approval. <a href={href('runs', id)}>Open it in the history</a>
      </Notice>
    );
  }
  if (isEdit(request) && error) {
    return <Notice tone="danger">{`Approved by ${approvedBy}, but the change failed: ${error.message}`}</Notice>;
  }
  const isApplied = isEdit(request) && status === 'succeeded';
  return (
    <Notice tone="success">
      Approved by {approvedBy}.{isApplied && ` The script was ${action === 'save' ? 'saved' : 'deleted'}.`}
    </Notice>
  );
}
