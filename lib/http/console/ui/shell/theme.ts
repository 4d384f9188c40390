import { effect, signal } from '@preact/signals';
import { readStored, writeStored } from '../api/storage.js';

const system = matchMedia('(prefers-color-scheme: dark)');

function preference(): boolean {
  const chosen = readStored('localStorage', 'theme');
  return chosen === null ? system.matches : chosen === 'dark';
}

export const isDark = signal(preference());

export function applyTheme(): void {
  system.addEventListener('change', () => (isDark.value = preference()));
  effect(() => void (document.documentElement.dataset.theme = isDark.value ? 'dark' : 'light'));
}

export function toggleTheme(): void {
  isDark.value = !isDark.value;
  writeStored('localStorage', 'theme', isDark.value ? 'dark' : 'light');
}
