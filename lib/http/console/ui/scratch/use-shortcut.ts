import { useLayoutEffect } from 'preact/hooks';

export const MODIFIER = /Mac|iP/.test(navigator.platform) ? '⌘' : 'Ctrl';

/** Ctrl or Cmd with `key`, wherever the focus is, unless a dialog is open. */
export function useShortcut(key: 'enter' | 's', act: () => unknown): void {
  useLayoutEffect(() => {
    const listen = (event: KeyboardEvent): void => {
      if (!(event.ctrlKey || event.metaKey) || event.altKey || event.shiftKey) return;
      // A keyboard with another alphabet has no "s", only its place.
      const pressed = /^[ -~]+$/.test(event.key) ? event.key : event.code.replace('Key', '');
      if (pressed.toLowerCase() !== key) return;
      // Ctrl-Enter on a link is the browser's way to open it in a new tab.
      if (key === 'enter' && event.target instanceof HTMLAnchorElement) return;
      event.preventDefault();
      if (!event.repeat && !document.querySelector('dialog[open]')) act();
    };
    addEventListener('keydown', listen);
    return () => removeEventListener('keydown', listen);
  });
}
