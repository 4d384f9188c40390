import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { foldersAbove } from '../../library/files/enclosing-folders.js';
import { parseHeader } from '../../script/header/parse-header.js';
import { isScriptPath, nameFromPath } from '../../library/files/file-kinds.js';
import { relativeTo } from '../../library/files/paths.js';
import { readSource } from '../../common/files/read-source.js';
import { scanScripts } from '../../library/files/scan.js';
import { fileProblem, formatProblem, type Problem } from '../../common/problem.js';
import { CliError } from '../exit.js';
import { MAX_FILE_BYTES } from '../read-text.js';
import { STATE_FILE } from './sync-state.js';

export interface LocalScript {
  name: string;
  /** The folder that stands for the library. */
  root: string;
  /** Relative to `root`. */
  path: string;
  /** Relative to the working directory. */
  file: string;
  text: string;
}

export function scriptName(path: string, text: string): string {
  return parseHeader(text).header.name?.value ?? nameFromPath(path);
}

function readScript(root: string, path: string): LocalScript | Problem {
  const file = relative('.', join(root, path));
  const source = readSource(file, MAX_FILE_BYTES) ?? { problem: fileProblem(file, 'There is no such file.') };
  if ('problem' in source) return source.problem;
  const { text } = source;
  return { name: scriptName(path, text), root, path, file, text };
}

/** By lower-case name. */
export function readableScripts(root: string): Map<string, LocalScript> {
  const found = scanScripts(root).paths.map((path) => readScript(root, path));
  return byName(found.filter((script) => 'text' in script));
}

/** The scripts that these files and folders hold. If any cannot be read, none is chosen. */
export function chooseScripts(targets: string[]): LocalScript[] {
  const found = targets.flatMap(readTarget);
  const problems = found.filter((problem) => 'message' in problem);
  if (problems.length > 0) throw new CliError(`Nothing was pushed.\n${problems.map(formatProblem).join('\n')}`);
  return [...byName(found.filter((script) => 'text' in script)).values()];
}

function readTarget(target: string): (LocalScript | Problem)[] {
  const stats = statSync(target, { throwIfNoEntry: false });
  if (!stats) throw new CliError(`There is no file or folder ${target}.`);
  const root = rootOf(resolve(stats.isDirectory() ? target : dirname(target)));
  if (!stats.isDirectory()) {
    if (isScriptPath(basename(target))) return [readScript(root, relativeTo(root, target))];
    throw new CliError(`${target} is not a script: a .js, .mjs, .ts or .mts file that is no helper and no test.`);
  }
  const { paths, problems } = scanScripts(target);
  if (paths.length + problems.length === 0) throw new CliError(`${target} holds no scripts.`);
  return [...problems, ...paths.map((path) => readScript(root, relativeTo(root, join(target, path))))];
}

/** A script keeps its name whether it is pushed alone or with the folder that it was pulled to. */
function rootOf(start: string): string {
  return [start, ...foldersAbove(start)].find((folder) => existsSync(join(folder, STATE_FILE))) ?? start;
}

function byName(scripts: LocalScript[]): Map<string, LocalScript> {
  const named = new Map<string, LocalScript>();
  for (const script of scripts) {
    const other = named.get(script.name.toLowerCase());
    if (other && other.file !== script.file) {
      throw new CliError(`${other.file} and ${script.file} are both named "${script.name}". Rename one.`);
    }
    named.set(script.name.toLowerCase(), script);
  }
  return named;
}
