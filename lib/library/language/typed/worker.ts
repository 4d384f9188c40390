import { join } from 'node:path';
import { attempt } from '../../../common/attempt.js';
import { TypedProject } from './typed-project.js';

export type Question = [method: 'diagnostics' | 'complete' | 'hover', file: string, source: string, offset: number];
export type WorkerMessage = { missing: string } | { isReady: true } | { answer: unknown };

/** The process ends with its channel, so it does not outlive the app. */
async function serve(tell: (message: WorkerMessage) => void, root: string, library: string): Promise<void> {
  const project = await TypedProject.open(root);
  if ('missing' in project) return tell(project);
  // One text that TypeScript fails on gets the plain help, and the next is asked about again.
  process.on('message', ([method, ...place]: Question) => tell({ answer: attempt(() => project[method](...place)) }));
  // The first question reads TypeScript's libraries, which takes seconds.
  for (const name of ['editor.js', 'editor.ts']) project.diagnostics(join(library, name), '');
  tell({ isReady: true });
}

const [root, library] = process.argv.slice(2);
if (process.send && root && library) void serve((message) => process.send!(message), root, library);
