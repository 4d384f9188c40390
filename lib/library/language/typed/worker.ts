import { join } from 'node:path';
import { TypedProject } from './typed-project.js';

export type Question = [method: 'diagnostics' | 'complete' | 'hover', file: string, source: string, offset: number];
export type WorkerMessage = { missing: string } | { isReady: true } | { answer: unknown };

function answerTo(project: TypedProject, [method, ...place]: Question): unknown {
  try {
    return project[method](...place);
  } catch {
    // One text that TypeScript fails on gets the plain help, and the next is asked about again.
    return undefined;
  }
}

/** The process ends with its channel, so it does not outlive the app. */
async function serve(tell: (message: WorkerMessage) => void, root: string, library: string): Promise<void> {
  const project = await TypedProject.open(root);
  if ('missing' in project) return tell(project);
  process.on('message', (question: Question) => tell({ answer: answerTo(project, question) }));
  // The first question reads TypeScript's libraries, which takes seconds.
  for (const name of ['editor.js', 'editor.ts']) project.diagnostics(join(library, name), '');
  tell({ isReady: true });
}

const [root, library] = process.argv.slice(2);
if (process.send && root && library) void serve((message) => process.send!(message), root, library);
