// The entry of the process in which the app is made. The command ends it, whatever the app has left open.
import { messageOf } from '../../../common/errors.js';
import type { Problem } from '../../../common/problem.js';
import { checkLibraries } from '../library-check.js';
import { select, type Selection } from '../selection.js';
import { openApp, type AppParts } from './open-app.js';
import type { Answer, Question } from './run-probe.js';

function selectionFor(paths: string[], { appLibraries, userLibrary }: AppParts['settings']): Selection {
  const whole = (roots: string[]): Selection => new Map(roots.map((root) => [root, 'everything']));
  const all = userLibrary === undefined ? appLibraries : [...appLibraries, userLibrary];
  if (paths.length === 0) return whole(all);
  const selection = select(paths, all);
  // A user script is judged by the application script that it overrides.
  const isUserOnly = [...selection.keys()].every((root) => root === userLibrary);
  return isUserOnly ? new Map([...whole(appLibraries), ...selection]) : selection;
}

async function answer({ file, exportName, paths }: Question): Promise<Answer> {
  let parts: AppParts;
  try {
    parts = await openApp(file, exportName);
  } catch (error) {
    // The error's class is of the app's copy of this package.
    const { code, problems } = Object(error) as { code?: unknown; problems: Problem[] };
    return code === 'SCRIPT_LOAD_FAILED' ? { problems } : { failure: messageOf(error) };
  }
  const { settings, loader } = parts;
  const { userLibrary, deployment, store, cluster } = settings;
  const selection = selectionFor(paths, settings);
  const app = { loader, deployment, store, cluster };
  return { report: await checkLibraries({ selection, userLibrary, descriptor: deployment.document, app }) };
}

const question = JSON.parse(process.argv[2]!) as Question;
// Libraries and the descriptor are also looked for beside the entry file, and the app may read its arguments.
process.argv.splice(1, Infinity, question.file);
// An app that finds a channel may take it for a process manager's.
const send = process.send!.bind(process);
process.send = undefined;
process.on('disconnect', () => process.exit(1));
void answer(question).then(send, (error: unknown) => send({ failure: messageOf(error) }));
