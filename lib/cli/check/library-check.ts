import { idlePatterns, unknownScripts } from '../../script/descriptor/audit.js';
import { Deployment } from '../../script/descriptor/deployment.js';
import type { DescriptorDocument } from '../../script/descriptor/document.js';
import { knownScripts } from '../../library/loading/deployment-link.js';
import type { ScriptFile } from '../../library/loading/folder.js';
import { Libraries, problemsOf, type LibrarySettings } from '../../library/loading/libraries.js';
import type { ScriptLoader } from '../../library/loading/script-loader.js';
import { adviceFor } from './advice.js';
import { offlineLoader } from './offline-loader.js';
import { asError, asWarning, type Remark, type Report } from './report.js';
import type { Selection } from './selection.js';

interface CheckPlan {
  selection: Selection;
  /** The one of the selected folders that is the user library. */
  userLibrary: string | undefined;
  descriptor: DescriptorDocument | undefined;
  /** The real app, in the one profile in which it was made. */
  app?: { loader: ScriptLoader } & Pick<LibrarySettings, 'deployment' | 'store' | 'cluster'>;
}

interface Pass {
  remarks: Remark[];
  entries: (ScriptFile & { root: string })[];
}

const USUAL_PROFILES = ['production', 'development'];
const NO_REGISTRY = { put: (): void => {}, remove: (): void => {} };
const NO_LOG = { log: (): void => {}, warn: (): void => {}, error: (): void => {} };

/** Loads the libraries as a boot would, once for each profile that the descriptor or a header names. */
export async function checkLibraries(plan: CheckPlan): Promise<Report> {
  const { app, descriptor } = plan;
  const passes = app ? [await load(plan, app)] : [];
  const profiles = new Set([...USUAL_PROFILES, ...Object.keys(descriptor?.content.profiles ?? {})]);
  for (const profile of profiles) {
    const loader = offlineLoader(profile, app?.loader.maxBytes);
    const deployment = new Deployment(descriptor, profile);
    const pass = await load(plan, { loader, deployment, store: { isExplicit: true }, cluster: {} });
    passes.push(pass);
    const named = pass.entries.flatMap(({ active }) => active?.header.profiles ?? []);
    for (const name of named) if (!name.startsWith('!')) profiles.add(name);
  }

  const broken = new Set(
    passes.flatMap(({ entries }) => entries.flatMap(({ active, file }) => (active ? [] : [file]))),
  );
  const { entries } = passes[0]!;
  const texts = entries.flatMap(({ root, file, latest }) => (latest?.text ? [{ root, file, text: latest.text }] : []));
  const advice = texts.flatMap(({ file, text }) => adviceFor(file, text)).map(asWarning);
  return {
    remarks: [...passes.flatMap(({ remarks }) => remarks), ...advice],
    scripts: entries.length,
    loaded: texts.filter(({ file }) => !broken.has(file)),
  };
}

/** Only reads: `Libraries.load` would create the user library's folder. */
async function load({ selection, userLibrary }: CheckPlan, parts: NonNullable<CheckPlan['app']>): Promise<Pass> {
  const { loader, deployment, store, cluster } = parts;
  const appLibraries = [...selection.keys()].filter((root) => root !== userLibrary);
  const settings = { appLibraries, userLibrary, deployment, store, cluster, watch: false };
  const libraries = new Libraries(settings, loader, NO_REGISTRY, NO_LOG);
  const { folders } = libraries;
  for (const folder of folders) {
    await libraries.inTurn(() => libraries.refresh(folder, selection.get(folder.root) ?? [], 'silent'));
  }
  const entries = folders.flatMap(({ root, entries }) => [...entries.values()].map((entry) => ({ ...entry, root })));
  const remarks = [...folders.flatMap(({ scanProblems }) => scanProblems), ...entries.flatMap(problemsOf)].map(asError);
  remarks.push(...libraries.warnings.all.map(asWarning));
  // Only whole libraries tell which names no script has.
  if ([...selection.values()].every((paths) => paths === 'everything')) {
    const scripts = knownScripts(folders);
    // As at a boot, a script that the descriptor names may yet be put in the user library.
    remarks.push(...unknownScripts(deployment, scripts).map(userLibrary === undefined ? asError : asWarning));
    remarks.push(...idlePatterns(deployment, scripts).map(asWarning));
  }
  return { remarks, entries };
}
