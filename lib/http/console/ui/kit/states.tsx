import { CircleAlert, CircleCheck, Inbox, Info, LoaderCircle, TriangleAlert, type LucideIcon } from 'lucide-preact';
import type { ComponentChildren, VNode } from 'preact';
import type { Loaded } from '../api/use-load.js';
import { Button } from './button.js';

const ICONS = { info: Info, success: CircleCheck, warning: TriangleAlert, danger: CircleAlert };

export function Loading(): VNode {
  return (
    <p class="state loading" role="status">
      <LoaderCircle class="spin" /> Loading…
    </p>
  );
}

export function Empty({
  title,
  icon: Icon = Inbox,
  children,
}: {
  title: string;
  icon?: LucideIcon;
  children?: ComponentChildren;
}): VNode {
  return (
    <div class="state">
      <Icon />
      <strong>{title}</strong>
      {children && <div>{children}</div>}
    </div>
  );
}

interface NoticeProps {
  tone: keyof typeof ICONS;
  /** A button beside the text. */
  action?: { text: string; icon?: LucideIcon; href?: string; onClick?(): unknown };
  children: ComponentChildren;
}

export function Notice({ tone, action, children }: NoticeProps): VNode {
  const Icon = ICONS[tone];
  return (
    <div class={`notice ${tone}`} role={tone === 'danger' ? 'alert' : undefined}>
      <Icon />
      <div class="notice-text">{children}</div>
      {action && (
        <Button small icon={action.icon} href={action.href} onClick={action.onClick}>
          {action.text}
        </Button>
      )}
    </div>
  );
}

export function ErrorNotice({ error, retry }: { error: Error | undefined; retry?: () => void }): VNode | null {
  if (!error) return null;
  return (
    <Notice tone="danger" action={retry && { text: 'Try again', onClick: retry }}>
      {error.message}
    </Notice>
  );
}

/** Shows what `useLoad` has: a spinner, the error, or the data. Data that is already there stays when a reload fails. */
export function Await<T>({ of, children }: { of: Loaded<T>; children: (data: T) => ComponentChildren }): VNode {
  const { data, error, reload } = of;
  if (data === undefined) return error ? <ErrorNotice error={error} retry={reload} /> : <Loading />;
  const isOffline = (error as { status?: number } | undefined)?.status === 0;
  return (
    <>
      {!isOffline && <ErrorNotice error={error} retry={reload} />}
      {children(data)}
    </>
  );
}
