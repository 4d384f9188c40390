import type { ComponentChildren, VNode } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import { Button } from './button.js';

interface DialogProps {
  title: string;
  wide?: boolean;
  /** The text of the first button, which closes the dialog as Escape does. */
  closeText: string;
  onClose(): void;
  /** Further buttons. */
  actions?: ComponentChildren;
  /** The last button, which Enter in a field presses too. */
  submit?: { text?: string; tone: 'primary' | 'danger'; busy?: boolean; onSubmit(): unknown };
  children: ComponentChildren;
}

/** Open for as long as it is rendered. The browser keeps the focus inside, and gives it back afterwards. */
export function Dialog({ title, wide, closeText, onClose, actions, submit, children }: DialogProps): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => {
    const element = dialog.current!;
    element.showModal();
    return () => element.close();
  }, []);
  const onSubmit = (event: Event): void => {
    event.preventDefault();
    event.stopPropagation();
    submit?.onSubmit();
  };
  return (
    <dialog ref={dialog} class={wide ? 'dialog wide' : 'dialog'} aria-labelledby={id} onCancel={onClose}>
      <form class="stack" onSubmit={onSubmit}>
        <h2 id={id}>{title}</h2>
        {children}
        <div class="row end">
          <Button onClick={onClose}>{closeText}</Button>
          {actions}
          {submit && (
            <Button type="submit" tone={submit.tone} busy={submit.busy}>
              {submit.text}
            </Button>
          )}
        </div>
      </form>
    </dialog>
  );
}
