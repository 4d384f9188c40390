import { ChevronLeft } from 'lucide-preact';
import type { ComponentChildren, VNode } from 'preact';
import { useEffect } from 'preact/hooks';

interface PageProps {
  title: string;
  lead?: ComponentChildren;
  badges?: ComponentChildren;
  actions?: ComponentChildren;
  back?: { href: string; label: string };
  /** Uses the window's whole width. */
  wide?: boolean;
  children: ComponentChildren;
}

export function Page({ title, lead, badges, actions, back, wide, children }: PageProps): VNode {
  useEffect(() => void (document.title = `${title} · FluidScript`), [title]);
  return (
    <div class={`page stack${wide ? ' wide' : ''}`}>
      <div class="page-head">
        <div>
          {back && (
            <a class="back" href={back.href}>
              <ChevronLeft />
              {back.label}
            </a>
          )}
          <div class="row">
            <h1>{title}</h1>
            {badges}
          </div>
          {lead && <p class="muted">{lead}</p>}
        </div>
        {actions && <div class="row">{actions}</div>}
      </div>
      {children}
    </div>
  );
}

interface CardProps {
  title?: ComponentChildren;
  /** Shown beside the title. */
  actions?: ComponentChildren;
  /** No padding, for a table or an editor. */
  flush?: boolean;
  children: ComponentChildren;
}

export function Card({ title, actions, flush, children }: CardProps): VNode {
  return (
    <section class="card">
      {title && (
        <div class="card-head row">
          <h2>{title}</h2>
          {actions && <div class="row">{actions}</div>}
        </div>
      )}
      <div class={flush ? undefined : 'card-body stack'}>{children}</div>
    </section>
  );
}

/** A table that scrolls sideways by itself, by keyboard too. */
export function Table({
  label,
  columns,
  children,
}: {
  label: string;
  columns: string[];
  children: ComponentChildren;
}): VNode {
  return (
    <div class="table-scroll" role="group" aria-label={label} tabIndex={0}>
      <table class="table">
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column} scope="col">
                {column}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}
