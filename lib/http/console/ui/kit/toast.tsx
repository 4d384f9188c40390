import { signal } from '@preact/signals';
import type { VNode } from 'preact';

const SHOWN_MS = 4000;

const shown = signal<{ text: string } | undefined>(undefined);

/** For a success. An error stays in the page, beside what failed. */
export function toast(text: string): void {
  const message = (shown.value = { text });
  setTimeout(() => {
    if (shown.value === message) shown.value = undefined;
  }, SHOWN_MS);
}

export function Toasts(): VNode {
  return <div role="status">{shown.value && <p class="toast">{shown.value.text}</p>}</div>;
}
