import { LoaderCircle, type LucideIcon } from 'lucide-preact';
import type { ComponentChildren, VNode } from 'preact';

interface ButtonProps {
  tone?: 'primary' | 'danger' | 'quiet';
  type?: 'button' | 'submit';
  icon?: LucideIcon;
  /** The name of a button that shows only an icon. */
  label?: string;
  title?: string;
  small?: boolean;
  /** Unlike `disabled`, this keeps the focus. */
  busy?: boolean;
  disabled?: boolean;
  /** Makes it a link. */
  href?: string;
  onClick?(event: MouseEvent): unknown;
  children?: ComponentChildren;
}

export function Button(props: ButtonProps): VNode {
  const { tone = 'plain', type = 'button', icon: Icon, label, title = label, busy, href, children } = props;
  const common = {
    class: `button ${tone}${props.small ? ' compact' : ''}${children ? '' : ' icon-only'}`,
    'aria-label': label,
    title,
  };
  const content = (
    <>
      {busy ? <LoaderCircle class="spin" /> : Icon && <Icon />}
      {children}
    </>
  );
  if (href !== undefined)
    return (
      <a {...common} href={href}>
        {content}
      </a>
    );
  const click = (event: MouseEvent): unknown => (busy ? event.preventDefault() : props.onClick?.(event));
  return (
    <button {...common} type={type} disabled={props.disabled} aria-busy={busy} onClick={click}>
      {content}
    </button>
  );
}
