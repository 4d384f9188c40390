import type { ApiClient, RemoteScript } from '../api-client.js';
import { ApiError } from '../api-error.js';
import type { Input } from '../command.js';
import { connect } from '../connect.js';
import { CliError, EXIT, type ExitCode } from '../exit.js';
import { Ledger } from '../sync/ledger.js';
import { chooseScripts, type LocalScript } from '../sync/local-scripts.js';
import { sourceOf, transferAll, type Outcome } from '../sync/transfer.js';

export async function execute(input: Input): Promise<ExitCode> {
  const scripts = chooseScripts(input.args);
  const client = await connect(input);
  return transferAll(input, scripts, (script) => push(client, script, input));
}

async function push(client: ApiClient, { root, name, text }: LocalScript, input: Input): Promise<Outcome> {
  const ledger = new Ledger(root, client.base, input.flag('dry-run'));
  const remote = await find(client, name);
  const theirs = remote && sourceOf(remote);
  if (theirs === text) {
    await ledger.record(name, text);
    return { result: 'unchanged' };
  }
  // An application script is overridden, not overwritten.
  const replaced = remote?.library === 'user' ? theirs : undefined;
  const isExpected =
    (theirs !== undefined && ledger.knows(name, theirs)) || (replaced === undefined && !ledger.has(name));
  if (!isExpected && !input.flag('force')) {
    if (theirs !== undefined && ledger.isBase(name, text)) return { result: 'skipped', detail: "The app's is newer." };
    const cause = theirs === undefined ? 'It was deleted in the app.' : 'The app has a text that you have not pulled.';
    throw new CliError(`${cause} Pull to another folder to compare, or overwrite with --force.`, EXIT.conflict);
  }
  if (input.flag('dry-run')) return { result: replaced === undefined ? 'would create' : 'would update', source: text };

  const saved = await client.save(name, { source: text, reason: input.text('reason') }, remote?.revision ?? null);
  if ('status' in saved) {
    await ledger.recordProposal(name, text);
    return { result: 'pending-approval', detail: `Run ${saved.id}`, runId: saved.id, exitCode: EXIT.unfinished };
  }
  await ledger.record(name, text);
  return { result: replaced === undefined ? 'created' : 'updated' };
}

async function find(client: ApiClient, name: string): Promise<RemoteScript | undefined> {
  try {
    return await client.script(name);
  } catch (error) {
    if (error instanceof ApiError && error.status === 404 && error.body.code !== undefined) return undefined;
    throw error;
  }
}
