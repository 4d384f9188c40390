import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { checkInApp } from '../check/app/run-probe.js';
import { checkLibraries } from '../check/library-check.js';
import { sortRemarks, asError, formatRemark, type Remark, type Report } from '../check/report.js';
import { select } from '../check/selection.js';
import type { DescriptorDocument } from '../../script/descriptor/document.js';
import { parseDuration } from '../../script/header/duration.js';
import { DEFAULT_LIBRARY } from '../../library/files/enclosing-folders.js';
import { deploymentFor } from '../../options/descriptor-option.js';
import { counted } from '../../common/counted.js';
import { ScriptLoadError } from '../../common/errors.js';
import type { Input } from '../command.js';
import { CliError, EXIT, type ExitCode } from '../exit.js';
import { note, print, printJson } from '../terminal.js';

const NO_SCRIPT =
  'No script was found. Name the folder that holds them, as in "fluid-script check src/fluid-scripts". ' +
  'A script is a .js, .ts, .mjs or .mts file that is no spec, and has no "_" or "." at the start of its name.';

export async function execute(input: Input): Promise<ExitCode> {
  for (const path of input.args) existing(path, 'Correct the path.');
  const tsconfig = fileOption(input, 'tsconfig');
  const module = input.text('module');
  const { scripts, loaded, remarks } = await (module === undefined ? withoutApp(input) : withApp(module, input));
  if (scripts === 0 && (remarks.length === 0 || module === undefined)) {
    for (const remark of sortRemarks(remarks)) if ('code' in remark) note(formatRemark(remark));
    throw new CliError(NO_SCRIPT);
  }
  const types = input.flag('no-types')
    ? undefined
    : await (await import('../check/type-check.js')).checkTypes(loaded, tsconfig);
  const problems = sortRemarks([...remarks, ...(types?.remarks ?? [])]);
  const errors = problems.filter(({ severity }) => severity === 'error').length;
  const warnings = problems.length - errors;

  if (types?.missing) note(types.missing);
  if (input.flag('json')) {
    printJson({ problems, scripts, errors, warnings, typesChecked: types !== undefined && !types.missing });
  } else {
    for (const problem of problems) print(formatRemark(problem));
    print(`Checked ${counted(scripts, 'script')}: ${counted(errors, 'error')}, ${counted(warnings, 'warning')}.`);
  }
  return errors > 0 ? EXIT.failed : EXIT.ok;
}

async function withoutApp(input: Input): Promise<Report> {
  if (input.args.length === 0 && !existsSync(DEFAULT_LIBRARY)) throw new CliError(NO_SCRIPT);
  const userLibrary = input.text('user-library') && resolve(input.text('user-library')!);
  const selection = select(input.args.length > 0 ? input.args : [DEFAULT_LIBRARY], userLibrary ? [userLibrary] : []);
  if (userLibrary && !selection.has(userLibrary)) selection.set(userLibrary, 'everything');
  let descriptor: DescriptorDocument | undefined;
  let refusals: Remark[] = [];
  try {
    descriptor = (await deploymentFor(fileOption(input, 'descriptor'), '')).document;
  } catch (error) {
    if (!(error instanceof ScriptLoadError)) throw error;
    refusals = error.problems.map(asError);
  }
  const report = await checkLibraries({ selection, userLibrary: userLibrary || undefined, descriptor });
  return { ...report, remarks: [...refusals, ...report.remarks] };
}

function withApp(module: string, input: Input): Promise<Report> {
  const rival = ['descriptor', 'user-library'].find((name) => input.text(name) !== undefined);
  if (rival) throw new CliError(`With --module, the app's own options apply. Leave out --${rival}.`);
  const timeoutMs = parseDuration(input.text('timeout') ?? '60s') ?? Infinity;
  if (timeoutMs === Infinity) throw new CliError('--timeout must be a time such as 30s or 2m.');
  const [, path = module, exportName] = /^(.+)#([\w$]+)$/.exec(module) ?? [];
  const fix = 'Build the app, and name its compiled root module, such as dist/app.module.js.';
  if (/\.[cm]?ts$/.test(path)) throw new CliError(`--module cannot load TypeScript. ${fix}`);
  return checkInApp({ file: existing(path, fix), exportName, paths: input.args }, timeoutMs);
}

function fileOption(input: Input, name: string): string | undefined {
  const path = input.text(name);
  return path === undefined ? undefined : existing(path, `Correct --${name}.`);
}

function existing(path: string, fix: string): string {
  if (existsSync(path)) return resolve(path);
  throw new CliError(`${path} does not exist. ${fix}`);
}
