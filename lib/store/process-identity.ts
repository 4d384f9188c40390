import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { attempt } from '../common/attempt.js';

/** Where a process runs, in enough detail for a neighbour to tell whether it still does. */
interface ProcessIdentity {
  /** Equal only where process ids mean the same: one boot of one host, in one container. */
  machine: string;
  pid: number;
  /** Tells the process from a later one with its id. Linux only. */
  birth?: string;
}

function statusOf(pid: number): { state?: string; birth?: string } {
  const stat = attempt(() => readFileSync(`/proc/${pid}/stat`, 'latin1'));
  const fields = stat?.slice(stat.lastIndexOf(')') + 2).split(' ');
  return { state: fields?.[0], birth: fields?.[19] };
}

export function identityOfThisProcess(): ProcessIdentity {
  const boot = attempt(() => readFileSync('/proc/sys/kernel/random/boot_id', 'latin1').trim());
  const container = attempt(() => readlinkSync('/proc/self/ns/pid'));
  return { machine: [hostname(), boot, container].join(' '), pid: process.pid, birth: statusOf(process.pid).birth };
}

/** Undefined when that cannot be told from `here`. */
export function isRunning({ machine, pid, birth }: ProcessIdentity, here: ProcessIdentity): boolean | undefined {
  if (machine !== here.machine) return undefined;
  try {
    // Signal 0 sends nothing: it only asks whether the process exists.
    process.kill(pid, 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ESRCH') return false;
  }
  const found = statusOf(pid);
  if (birth === undefined || found.birth === undefined) return undefined;
  return found.birth === birth && found.state !== 'Z';
}
