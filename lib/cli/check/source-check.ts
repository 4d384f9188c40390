import { basename } from 'node:path';
import { asWritten, type DeployedHeader } from '../../script/descriptor/deployment.js';
import type { Header } from '../../script/header/header.js';
import type { Diagnostic } from '../../library/language/answers.js';
import { diagnosticsOf } from '../../library/language/diagnostics.js';
import { isHelperName, nameFromPath } from '../../library/files/file-kinds.js';
import { givenText } from '../../library/loading/given-text.js';
import { pathInLibrary } from '../../library/loading/local-paths.js';
import { ScriptLoadError } from '../../common/errors.js';
import type { Problem } from '../../common/problem.js';
import { adviceFor } from './advice.js';
import { offlineLoader } from './offline-loader.js';

/** The loader does not follow the imports of a script that its profile excludes. */
const inEveryProfile = (_name: string, header: Header): DeployedHeader => asWritten({ ...header, profiles: [] });

/** All that can be known of a script or a helper without an app or TypeScript, at offsets in `source` as given. */
export async function checkSource(file: string, source: string, libraryRoot: string): Promise<Diagnostic[]> {
  const loader = offlineLoader('');
  const path = pathInLibrary(libraryRoot, file) ?? basename(file);
  const errors = (problems: readonly Problem[]): Diagnostic[] => diagnosticsOf(source, problems);
  let text: string;
  try {
    text = givenText(source, file, loader.maxBytes, '');
  } catch (error) {
    if (error instanceof ScriptLoadError) return errors(error.problems);
    throw error;
  }
  const given = { root: libraryRoot, file, text };
  if (path.split('/').some(isHelperName)) {
    const { problems, warnings } = await loader.checkHelper(given);
    return [...errors(problems), ...diagnosticsOf(source, warnings, 'warning')];
  }
  const loading = { ...given, defaultName: nameFromPath(path), deploy: inEveryProfile };
  const { problems, script } = await loader.load(loading, loader.newBatch());
  const warnings = [...(script?.warnings ?? []), ...adviceFor(file, text)];
  return [...errors(problems), ...diagnosticsOf(source, warnings, 'warning')];
}
