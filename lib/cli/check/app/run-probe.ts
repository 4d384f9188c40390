import { fork } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { fileProblem, type Problem } from '../../../common/problem.js';
import { asError, type Report } from '../report.js';

export interface Question {
  file: string;
  exportName: string | undefined;
  /** When empty, the app's own libraries are checked. */
  paths: string[];
}

export type Answer = { report: Report } | { problems: Problem[] } | { failure: string };

/** Checks against the real app, in a process of its own: the app may print, exit, hang or keep connections open. */
export async function checkInApp(question: Question, timeoutMs: number): Promise<Report> {
  const answer = await ask(question, timeoutMs);
  if ('report' in answer) return answer.report;
  const problems =
    'problems' in answer ? answer.problems : [fileProblem(question.file, `The app cannot be made. ${answer.failure}`)];
  return { remarks: problems.map(asError), scripts: 0, loaded: [] };
}

function ask(question: Question, timeoutMs: number): Promise<Answer> {
  // The command's entry file is dist/esm/cli/bin.js, usually behind a link.
  const probe = join(realpathSync(process.argv[1]!), '../check/app/probe.js');
  // What the app prints goes to standard error, so that it cannot spoil the report.
  const child = fork(probe, [JSON.stringify(question)], { stdio: ['ignore', 2, 2, 'ipc'] });
  let answer: Answer | undefined;
  const finish = (given: Answer): void => {
    answer ??= given;
    child.kill('SIGKILL');
  };
  const late = `It was not ready after ${timeoutMs / 1000} s. See what its factories wait for, or raise --timeout.`;
  const timer = setTimeout(finish, timeoutMs, { failure: late });
  child.once('message', finish);
  return new Promise<Answer>((resolve, reject) => {
    child.once('error', reject);
    child.once('exit', (code, signal) => {
      resolve(answer ?? { failure: `Its process ended with ${signal ?? `exit code ${code}`}. See its output above.` });
    });
  }).finally(() => clearTimeout(timer));
}
