import { parentPort, workerData } from 'node:worker_threads';
import { TypedProject } from './typed-project.js';

export type Question = [
  id: number,
  method: 'diagnostics' | 'complete' | 'hover',
  file: string,
  source: string,
  offset: number,
];
export type News = { missing: string } | { isReady: true } | { id: number; answer: unknown };

async function serve(
  port: NonNullable<typeof parentPort>,
  { root, file }: { root: string; file: string },
): Promise<void> {
  const project = await TypedProject.open({ root });
  if ('missing' in project) return port.postMessage(project satisfies News);
  // The first question reads TypeScript's libraries, which takes seconds.
  project.diagnostics(file, '');
  port.on('message', ([id, method, ...place]: Question) =>
    port.postMessage({ id, answer: project[method](...place) } satisfies News),
  );
  port.postMessage({ isReady: true } satisfies News);
}

if (parentPort) void serve(parentPort, workerData);
