import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { isScriptPath } from '../../library/files/file-kinds.js';
import { writeSource } from '../../library/files/write-source.js';
import type { RemoteScript } from '../api-client.js';
import type { Input } from '../command.js';
import { connect } from '../connect.js';
import { CliError, EXIT, type ExitCode } from '../exit.js';
import { SyncState } from '../sync/sync-state.js';
import { readableScripts, type LocalScript } from '../sync/local-scripts.js';
import { sourceOf, transferAll, type Outcome } from '../sync/transfer.js';

// On Windows these can name a drive, an alternate stream or a parent folder.
const UNPORTABLE = /[\\:\p{Cc}]/u;

export async function execute(input: Input): Promise<ExitCode> {
  const [root, ...named] = input.args as [string, ...string[]];
  const client = await connect(input);
  const state = new SyncState(root, client.base, input.flag('dry-run'));
  const locals = readableScripts(root);
  const wanted =
    named.length > 0
      ? named.map((name) => ({ name }))
      : (await client.scripts()).filter(({ library }) => library === 'user').map(({ name }) => ({ name }));
  return transferAll(input, wanted, async ({ name }) => {
    const remote = await client.script(name);
    return pull(remote, locals.get(remote.name.toLowerCase()), state, input);
  });
}

async function pull(
  remote: RemoteScript,
  local: LocalScript | undefined,
  state: SyncState,
  input: Input,
): Promise<Outcome> {
  const { name } = remote;
  const theirs = sourceOf(remote);
  const path = local?.path ?? plainPath(remote.file);
  const file = join(state.root, path);
  if (local?.text === theirs) {
    await state.record(name, theirs);
    return { file, result: 'unchanged' };
  }
  const exists = lstatSync(file, { throwIfNoEntry: false }) !== undefined;
  if (exists && !(local && state.isBase(name, local.text)) && !input.flag('force')) {
    if (local && state.knows(name, theirs)) return { file, result: 'skipped', detail: 'Your edit is not pushed yet.' };
    throw new CliError(
      `${file} has local edits. Pull to another folder to compare, or overwrite them with --force.`,
      EXIT.conflict,
    );
  }
  if (input.flag('dry-run')) return { file, result: exists ? 'would update' : 'would create' };
  await writeSource(state.root, path, theirs);
  await state.record(name, theirs);
  return { file, result: exists ? 'updated' : 'created' };
}

/** `writeSource` also refuses links that lead out of the folder. */
function plainPath(path: string): string {
  if (isScriptPath(path) && !UNPORTABLE.test(path) && !path.split('/').includes('')) return path;
  throw new CliError(`The app calls its file ${JSON.stringify(path)}, which is not a script inside the folder.`);
}
