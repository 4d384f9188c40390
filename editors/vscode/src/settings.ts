import { workspace } from 'vscode';
import type { Settings } from '../../../lib/cli/lsp/settings.js';

export const SECTION = 'fluidScript';

/** VS Code hands over whatever a settings file holds, of any type. */
export function currentSettings(): Omit<Settings, 'token'> {
  const section = workspace.getConfiguration(SECTION);
  const text = (value: unknown): string | undefined => (typeof value === 'string' && value.trim()) || undefined;
  return {
    url: text(section.get('url')) ?? text(process.env.FLUID_SCRIPT_URL),
    tsconfig: text(section.get('tsconfig')),
    libraries: [section.get('libraries')].flat().flatMap((folder) => text(folder) ?? []),
  };
}
