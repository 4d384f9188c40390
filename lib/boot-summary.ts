import type { Logger } from '@nestjs/common';
import { DEFAULT_LIBRARY } from './library/files/enclosing-folders.js';
import { placesFor } from './options/library-folders.js';
import type { Settings } from './options/settings.js';
import { counted } from './common/counted.js';
import { disabledReason } from './execution/script-info.js';
import type { MountedScript } from './execution/script.js';

const MAX_NAMES_LOGGED = 20;

export function logBootSummary(logger: Logger, settings: Settings, scripts: readonly MountedScript[]): void {
  const { profile, lacksDefaultLibrary, triggers } = settings;
  if (lacksDefaultLibrary) {
    const places = placesFor(DEFAULT_LIBRARY).join(' or ');
    logger.warn(`There is no application library. Create ${places}, or set the \`appLibrary\` option.`);
  }
  const names = scripts.slice(0, MAX_NAMES_LOGGED).map(({ name }) => name);
  if (scripts.length > names.length) names.push('…');
  const count = counted(scripts.length, 'script');
  logger.log(`Profile "${profile}": loaded ${count}${names.length > 0 ? ` (${names.join(', ')})` : ''}`);
  for (const script of scripts) {
    const reason = disabledReason(script);
    if (reason) logger.log(`${script.name} is off: ${reason}`);
  }
  const off = Object.entries(triggers).flatMap(([kind, isOn]) => (isOn ? [] : [kind]));
  if (off.length > 0) logger.log(`Triggers that are switched off: ${off.join(', ')}`);
}
