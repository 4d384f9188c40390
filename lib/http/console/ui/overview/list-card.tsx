import type { ComponentChildren, VNode } from 'preact';
import { Card } from '../kit/index.js';

interface ListCardProps {
  title: string;
  actions?: ComponentChildren;
  empty?: ComponentChildren;
  children: VNode[];
}

export function ListCard({ title, actions, empty, children }: ListCardProps): VNode {
  return (
    <Card title={title} actions={actions} flush>
      {children.length === 0 ? (
        <div class="card-body muted">{empty}</div>
      ) : (
        <ul class="overview-list divided" aria-label={title}>
          {children}
        </ul>
      )}
    </Card>
  );
}

/** One item: its name on the left, its state on the right, and its details below. */
export function Item(props: {
  name: ComponentChildren;
  state?: ComponentChildren;
  children?: ComponentChildren;
}): VNode {
  return (
    <li>
      <div class="row overview-item-head">
        <span>{props.name}</span>
        <span class="row">{props.state}</span>
      </div>
      {props.children}
    </li>
  );
}
