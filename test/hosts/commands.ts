import { execFile } from 'node:child_process';

/** Runs a Node program to its end. A failure, or a process that stays alive, rejects with all that it printed. */
export function node(cwd, args, timeout = 90_000) {
  return new Promise<string>((resolve, reject) => {
    execFile(process.execPath, args, { cwd, timeout, killSignal: 'SIGKILL' }, (error, stdout) =>
      error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout),
    );
  });
}

export function npm(cwd, args) {
  const program = process.env.npm_execpath;
  if (!program) throw new Error('Run these tests with `npm run test:hosts`.');
  return node(cwd, [program, ...args], 480_000);
}
